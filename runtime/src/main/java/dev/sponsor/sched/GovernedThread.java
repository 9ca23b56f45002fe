package dev.sponsor.sched;

import static dev.sponsor.sched.SchedulerState.LOCK;
import static dev.sponsor.sched.SchedulerState.PLATFORM;

import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.sched.host.BlockedThreadDetector;
import dev.sponsor.sched.placement.CorePlacement;
import dev.sponsor.sched.placement.CorePosition;
import dev.sponsor.sched.placement.KernelSlice;
import dev.sponsor.sched.placement.Runner;
import dev.sponsor.sched.policy.Contender;
import dev.sponsor.sched.policy.Ranks;
import org.jspecify.annotations.Nullable;

/**
 * What the governor knows of one platform thread. Its place is written under {@link
 * SchedulerState#LOCK}, and what it has done lately by the thread itself or by its waker.
 */
final class GovernedThread extends Contender implements Runner {
  // The waker may be wrong: the thread can have woken by itself and parked again meanwhile.
  private static final long WAKING_NANOS = 2_000_000;

  // The system lets a thread that has just woken keep a core for longer than this. Stopping another
  // thread for it, and starting that again, would cost more than so short a run.
  private static final long BRIEF_NANOS = 700_000;

  /** The threads that have been let go, and are yet to be woken. Written under the lock. */
  private static volatile @Nullable GovernedThread toWake;

  /** Whether a thread has lost its core because it is blocked at a monitor. */
  static volatile boolean seenAtMonitor;

  final ScheduledTask task;
  final BlockedThreadDetector blockedDetector = new BlockedThreadDetector();

  final KernelSlice slice = new KernelSlice();
  private final CorePosition position = new CorePosition();

  /** Whether it had fallen silent before its last answer. */
  volatile boolean wasSilent;

  /** Whether it is in the scheduler's own code, where waiting for a lock is not being blocked. */
  volatile boolean inScheduler;

  /** How many sections it is in where it must not be held. Only its own thread uses this. */
  int unstoppable;

  /** Where it is held, or was last. */
  @Nullable Gate gate;

  /** The next of those that have been let go, and are yet to be woken. */
  private @Nullable GovernedThread nextToWake;

  /** Whether it has been let go, and has yet to run. */
  volatile boolean passing;

  /** Whether it is inside {@code LockSupport.park}. Only its own thread writes this. */
  volatile boolean parked;

  /** When another thread last announced it, having unparked it. */
  volatile long wokenAt;

  // When it last woke or rose, and last blocked. Only its own thread uses the latter.
  private volatile long resumedAt;
  private long leftAt;

  /** Whether it is expected to block again at once, as it did the last time. */
  volatile boolean brief;

  /** Whether it last blocked where there is no hook, as an event loop does in a native poll. */
  volatile boolean blocksUnseen;

  /** Whether it has polled since the last tick. */
  volatile boolean answered;

  /** When the ticker last looked at it. */
  long sampledAt;

  GovernedThread(ScheduledTask task) {
    this.task = task;
    resumedAt = System.nanoTime();
    leftAt = resumedAt - 1;
    wokenAt = resumedAt - WAKING_NANOS;
  }

  /** Notes that its thread is about to block. */
  void leave() {
    leftAt = System.nanoTime();
    slice.restore();
    if (blocksUnseen) {
      blocksUnseen = false;
    }
  }

  /** Notes that its thread has woken. */
  void resume() {
    long now = System.nanoTime();
    brief = leftAt - resumedAt >= 0 && leftAt - resumedAt < BRIEF_NANOS;
    resumedAt = now;
    task.chargeWait();
    if (parked) {
      parked = false;
      wokenAt = now - WAKING_NANOS;
    }
  }

  /** Notes that its rank has risen. Its work at the lower one says nothing about the next wake. */
  void rise() {
    resumedAt = System.nanoTime();
  }

  @Override
  protected boolean isBrief() {
    // A core that is freed for one that blocks unseen would be idle until the next tick.
    return (brief || blocksUnseen) && !task.isBoosted() && task.rank() != Ranks.OVERRIDING;
  }

  @Override
  protected boolean keepsItsPlace() {
    return task.isInFirstTurn();
  }

  /** Tells whether it has been unparked, and the system has yet to run it. */
  private boolean isWaking(long now) {
    return parked && now - wokenAt < WAKING_NANOS;
  }

  /** Tells whether it has used CPU since the ticker last asked, and has reached no poll. */
  boolean computesUnseen() {
    Thread thread = task.thread();
    boolean unseen = !answered && thread != null && task.activity() == Activity.RUNNABLE;
    answered = false;
    if (!unseen || thread == null) {
      blockedDetector.reset();
      return false;
    }
    return !blockedDetector.isBlocked(thread, 0) && blockedDetector.isComputing();
  }

  @Override
  public CorePosition position() {
    return position;
  }

  @Override
  public int runningRank() {
    return wantsCore() && !isHeld() ? task.rank() : AT_REST;
  }

  @Override
  public @Nullable Thread platformThread() {
    return task.thread();
  }

  @Override
  public boolean isSlowToAnswer() {
    return wasSilent || isSilent();
  }

  @Override
  public boolean canBeRelieved() {
    return !passing && !wasSilent && PLATFORM.canBeRelieved(this);
  }

  @Override
  public void relieve() {
    synchronized (LOCK) {
      PLATFORM.relieve(this, System.nanoTime());
    }
    openGates();
  }

  @Override
  protected int rank() {
    return task.rank();
  }

  // This runs under the scheduler's lock, so whoever else wants that lock looks blocked.
  @Override
  protected boolean isBlocked(long now) {
    Activity activity = task.activity();
    boolean starting = activity == Activity.NOT_ALIVE && task.thread() != null;
    if (activity == Activity.RUNNABLE || starting || isWaking(now)) {
      return false;
    } else if (activity == Activity.ENTERING && !inScheduler) {
      // Nothing announces it when it gets a monitor of the JDK's.
      TickRate.sweepWanted = true;
      seenAtMonitor = true;
    } else if (activity == Activity.IN_WAIT && SchedulerState.keepsOffBelow(task.rank())) {
      seenAtMonitor = true;
    }
    return activity != Activity.ENTERING || !inScheduler;
  }

  @Override
  protected boolean isExpected(long now) {
    return passing || isWaking(now);
  }

  @Override
  protected void alert() {
    task.askForAttention();
  }

  @Override
  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  protected void letGo() {
    passing = true;
    task.beginTurn();
    nextToWake = toWake;
    toWake = this;
  }

  @Override
  protected void dropped() {

    if (task.granted) {
      StarvationReserve.end(task);
    }
    task.attention = true;
  }

  /**
   * Wakes the threads that have been let go. The caller must not hold the lock: a woken thread may
   * take its core, and everybody else would then wait for the lock.
   */
  static void openGates() {
    while (toWake != null) {
      Gate gate = null;
      GovernedThread governed;
      synchronized (LOCK) {
        governed = toWake;
        if (governed != null) {
          gate = governed.gate;
          toWake = governed.nextToWake;
          governed.nextToWake = null;
        }
      }
      if (gate != null && governed != null) {
        CorePlacement.beforeWaking(governed);
      }
      if (gate != null && !gate.open() && governed != null) {
        // This thread may not write, so the ticker has to.
        synchronized (LOCK) {
          governed.letGo();
        }
        TickRate.hurry(TickRate.CONTESTED);
        return;
      }
    }
  }
}
