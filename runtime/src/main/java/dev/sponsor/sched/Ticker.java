package dev.sponsor.sched;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.Priorities;
import org.jspecify.annotations.Nullable;

/**
 * The scheduler's clock: it ends time slices, finds blocked carriers and pays out the reserve.
 *
 * <p>Held threads depend on it, so it runs none of the program's code and takes none of its locks.
 * It ticks only as fast as the situation needs.
 */
final class Ticker extends OwnThread {
  /** The period while one priority keeps another off the CPU. */
  static final long CONTESTED = 1_000_000;

  /** The period while tasks queue for a carrier. */
  static final long BACKLOG = 2_500_000;

  /** The period while only stayed tasks are kept off the CPU. */
  static final long STAYING = 20_000_000;

  /** The period while threads run, and none waits for a core. */
  static final long IDLE = 200_000_000;

  /** The period while no thread is known to run. */
  static final long ASLEEP = 1_000_000_000;

  private static final long CONTESTED_SWEEP_NANOS = 5_000_000;

  // It slows down only after this many calm ticks, or every burst of work would have to wake it.
  private static final int CALM_TICKS = 4;

  private static volatile long period = IDLE;
  private static volatile boolean sweepWanted;
  private static @Nullable Ticker instance;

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
    instance = ticker;
    ticker.start();
  }

  /**
   * Opens the polls for a while, so that every platform thread that is running announces itself.
   */
  static void sweepNow() {
    sweepWanted = true;
    Polls.holdOpen(true);
    hurry(BACKLOG);
  }

  /** Does the same from the next tick on. */
  static void sweepNext() {
    sweepWanted = true;
  }

  static boolean isSlowerThan(long nanos) {
    return period > nanos;
  }

  /** Makes ticks come at least that often. */
  static void hurry(long nanos) {
    Ticker ticker = instance;
    if (period > nanos && ticker != null) {
      period = nanos;
      ticker.wake();
    }
  }

  @Override
  public void run() {
    long last = System.nanoTime();
    while (true) {
      nap(sweeping ? Math.min(period, BACKLOG) : period);
      long now = System.nanoTime();
      // A pause of the whole JVM, or a long nap, is no time that tasks have spent running.
      long elapsed = Math.min(now - last, 2 * BACKLOG);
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
    Scheduler.submitMissed();
    Scheduler.READY.forgetEmptyRanks();
    boolean othersWait =
        Scheduler.READY.bestRank() > Priorities.STAYED || RunnablePlatformThreads.exist();
    for (Carrier carrier : Carriers.all) {
      carrier.sample(elapsed, othersWait);
    }
    try {
      RunnablePlatformThreads.sample(elapsed);
    } catch (OutOfMemoryError ignored) {
      // Held threads must still be let go below.
    }
    spareCore.sample();
    long wanted;
    synchronized (Scheduler.LOCK) {
      wanted = CoreAllocator.deal(now);
      if (StarvationReserve.tick(elapsed, now)) {
        wanted = CoreAllocator.deal(now);
      }
    }
    PlatformAllocator.openGates();
    CoreAllocator.callCarrier();
    rescue.tick(elapsed, now);
    sweep(wanted, now);
    pace(GatePool.closeIdle(now) ? Math.min(wanted, STAYING) : wanted);
  }

  /**
   * A platform thread can start to compute where no hook sees it, as on return from native code.
   * Open polls find it: often while threads are held back, and otherwise now and then. They are not
   * kept open, because that can halve the speed of a tight loop.
   */
  private void sweep(long wanted, long now) {
    long interval =
        wanted == CONTESTED && RunnablePlatformThreads.exist() ? CONTESTED_SWEEP_NANOS : IDLE;
    boolean due = sweepWanted || now - sweptAt >= interval;
    sweepWanted = false;
    sweptAt = due ? now : sweptAt;
    boolean atWork = Governor.isAtWork();
    sweeping = atWork && wanted != ASLEEP && due;
    Polls.holdOpen(sweeping);
    if (atWork && wanted == ASLEEP) {
      // No known thread is running, so open polls cost nothing.
      Polls.open();
    }
  }

  private void pace(long wanted) {
    calmTicks = wanted > period ? calmTicks + 1 : 0;
    if (wanted < period) {
      period = wanted;
    } else if (calmTicks >= (period < STAYING ? CALM_TICKS : 2)) {
      calmTicks = 0;
      period = wanted;
      // Whoever needed quick ticks meanwhile saw the old period, and did not ask.
      CoreAllocator.balance();
    }
  }
}
