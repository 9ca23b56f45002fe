package dev.sponsor.sched;

import static dev.sponsor.sched.SchedulerState.LOCK;
import static dev.sponsor.sched.SchedulerState.PLATFORM;
import static dev.sponsor.sched.SchedulerState.READY;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.host.GatePool;
import dev.sponsor.sched.placement.CorePlacement;

/**
 * The scheduler's clock: it ends time slices, finds blocked carriers and pays out the reserve.
 *
 * <p>Held threads depend on it, so it runs none of the program's code and takes none of its locks.
 */
final class Ticker extends OwnThread {
  private static final long CONTESTED_SWEEP_NANOS = 10_000_000;

  // It slows down only after this many calm ticks, or every burst of work would have to wake it.
  private static final int CALM_TICKS = 4;

  private final Runnable onTick;
  private int calmTicks;
  private final SpareCoreReservation spareCore = new SpareCoreReservation();
  private final StuckCarrierRescue rescue = new StuckCarrierRescue();

  private long sweptAt = System.nanoTime();
  private boolean sweeping;

  private Ticker(Runnable onTick) {
    super("sponsor-ticker");
    this.onTick = onTick;
  }

  static void begin(Runnable onTick) {
    Ticker ticker = new Ticker(onTick);
    TickRate.ticker = ticker;
    ticker.start();
  }

  @Override
  public void run() {
    long last = System.nanoTime();
    while (true) {
      nap(sweeping ? Math.min(TickRate.period, TickRate.BACKLOG) : TickRate.period);
      long now = System.nanoTime();
      // A pause of the whole JVM, or a long nap, is no time that tasks have spent running.
      long elapsed = Math.min(now - last, 2 * TickRate.BACKLOG);
      last = now;
      try {
        tick(elapsed, now);
        onTick.run();
      } catch (Throwable e) {
        Faults.report(e);
      }
    }
  }

  private void tick(long elapsed, long now) {
    try {
      sample(elapsed, now);
    } catch (OutOfMemoryError ignored) {
      // Held threads must still be let go below.
    } catch (RuntimeException e) {
      Faults.report(e);
    }

    long wanted;
    synchronized (LOCK) {
      PLATFORM.tick(now);
      wanted = CoreAllocator.deal(now);
      if (StarvationReserve.tick(elapsed, now)) {
        wanted = CoreAllocator.deal(now);
      }
    }
    GovernedThread.openGates();
    CoreAllocator.callCarrier();
    rescue.tick(elapsed, now);
    sweep(wanted, now);
    pace(GatePool.closeIdle(now) ? Math.min(wanted, TickRate.STAYING) : wanted);
    if (wanted == TickRate.CONTESTED && !Faults.isHeapFull()) {
      CorePlacement.contestedTick(SchedulerState.holding);
    }
  }

  private void sample(long elapsed, long now) {
    SelfSchedulingTask.submitMissed();
    READY.forgetEmptyRanks();
    boolean othersWait = READY.bestRank() > Priorities.STAYED || !PLATFORM.isEmpty();
    for (Carrier carrier : Carriers.all) {
      carrier.sample(elapsed, othersWait);
    }
    QuotaThrottle.tick(now);
    PlatformThreads.sample(elapsed, now);
    spareCore.sample();
  }

  /**
   * A platform thread can start to compute where no hook sees it, as on return from native code.
   * Open polls find it: often while threads are held back, and otherwise now and then. They are not
   * kept open, because that slows a tight loop.
   */
  private void sweep(long wanted, long now) {
    long interval =
        wanted == TickRate.CONTESTED && !PLATFORM.isEmpty() ? CONTESTED_SWEEP_NANOS : TickRate.IDLE;
    boolean due = TickRate.sweepWanted || now - sweptAt >= interval;
    TickRate.sweepWanted = false;
    sweptAt = due ? now : sweptAt;
    boolean atWork = Governor.isAtWork();
    sweeping = atWork && wanted != TickRate.ASLEEP && due;
    Polls.holdOpen(sweeping);
    if (atWork) {
      // The thread that mixed the priorities may have had no stack left to do this.
      PollFlag.arm();
    }
    if (atWork && wanted == TickRate.ASLEEP) {
      // No known thread is running, so open polls cost nothing.
      PollFlag.raise();
    }
  }

  private void pace(long wanted) {
    calmTicks = wanted > TickRate.period ? calmTicks + 1 : 0;
    if (wanted < TickRate.period) {
      TickRate.period = wanted;
    } else if (calmTicks >= (TickRate.period < TickRate.STAYING ? CALM_TICKS : 2)) {
      calmTicks = 0;
      TickRate.period = wanted;
      // Whoever needed quick ticks meanwhile saw the old period, and did not ask.
      CoreAllocator.balance();
    }
  }
}
