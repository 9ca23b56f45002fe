package dev.sponsor.sched;

import static dev.sponsor.sched.CarrierSettings.CORES;
import static dev.sponsor.sched.SchedulerState.READY;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.host.BlockedThreadDetector;
import dev.sponsor.sched.placement.CorePlacement;
import dev.sponsor.sched.placement.CorePosition;
import dev.sponsor.sched.placement.KernelSlice;
import dev.sponsor.sched.placement.Runner;
import org.jspecify.annotations.Nullable;

/** A platform thread that runs virtual threads, the most urgent first. */
final class Carrier extends OwnThread implements Runner {
  // A carrier without work spins for this long, or longer while others are switching tasks.
  private static final long SPIN_NANOS = 25_000;
  private static final long LONGEST_SPIN_NANOS = 300_000;

  // A thread that wakes another often parks next. Its own carrier, whose cache is warm, gets this
  // long to take the woken one.
  private static final long GRACE_NANOS = 15_000;

  // Looking more often would slow the carrier whose queue is being looked at.
  private static final long LOOK_NANOS = 3_000;

  // How long a stand-in is kept in case it is needed again.
  private static final long KEEP_ALIVE_NANOS = 5_000_000_000L;

  // A dispatch looks at every stripe, so that none is left behind, unless one has within this time.
  private static final long FAIRNESS_NANOS = 10_000L * CORES;

  // Polls are microseconds apart. A thread that takes this long is in code that has none.
  private static final long UNRESPONSIVE_NANOS = 300_000;

  final RunQueue stripe;
  final SharedTurn turn;
  final KernelSlice slice = new KernelSlice();

  /** The task that is mounted. */
  volatile @Nullable ScheduledTask current;

  /** Set when it is taken from the idle ones. */
  volatile boolean called;

  /** Counts mounts. What is known of the current task is stamped with this, and so expires. */
  private volatile int dispatch;

  private volatile int askedIn = -1;
  private volatile int alertedIn = -1;
  private volatile int blockedIn = -1;
  private volatile boolean askedForEquals;
  private volatile long askedAt;

  /**
   * Whether it has been seen to compute through a request, and has answered none promptly since.
   */
  private volatile boolean slow;

  /** Whether its last answer was late, if only because it was off its core. */
  private volatile boolean answeredLate;

  private final CorePosition position = new CorePosition();

  // The ticker's own.
  private int sampledIn = -1;
  private volatile boolean wasAsked;
  private volatile long computedBeforeRequest;
  private final BlockedThreadDetector blockedDetector = new BlockedThreadDetector();

  /** The one task of a carrier that exceeds the limit. */
  private @Nullable ScheduledTask rescued;

  private final boolean overLimit;

  /** Whether it has submitted a task since the unmount, and woken nobody for it. */
  private boolean keepsOne;

  private long lookedAt = System.nanoTime();

  Carrier(int number, RunQueue stripe, @Nullable ScheduledTask rescued) {
    super("sponsor-carrier-" + number);
    this.stripe = stripe;
    this.turn = new SharedTurn(stripe);
    this.rescued = rescued;
    this.overLimit = rescued != null;
  }

  @Override
  public void run() {
    boolean needed = true;
    while (needed) {
      try {
        blockedDetector.identify();
        ScheduledTask task = overLimit ? rescued : find();
        rescued = null;
        if (task != null) {
          mount(task);
        } else {
          needed = rest();
        }
      } catch (Throwable e) {
        Faults.report(e);
      }
    }
  }

  /**
   * Tells whether this carrier, which is submitting a task between two mounts, will take it itself.
   */
  boolean keeps() {
    boolean first = !keepsOne && !overLimit;
    keepsOne = true;
    return first;
  }

  /** Asks the mounted task to yield: to its equals, or else to a more urgent task. */
  void askToYield(ScheduledTask task, boolean forEquals, long now) {
    int asked = dispatch;
    if (current == task && askedIn != asked && (!overLimit || task.isSliceOver())) {
      askedAt = now;
      askedForEquals = forEquals;
      askedIn = asked;
      task.askForAttention();
    }
  }

  /** Asks the mounted task to yield only if a more urgent one is still waiting at its next poll. */
  void alert(ScheduledTask task) {
    if (!overLimit) {
      alertedIn = dispatch;
      task.askForAttention();
    }
  }

  boolean isAsked() {
    return askedIn == dispatch && current != null;
  }

  /** How long a request to yield has gone unanswered, if that is likely to last. Else 0. */
  long ignoredFor(long now) {
    return isAsked() && (answeredLate || now - askedAt >= UNRESPONSIVE_NANOS)
        ? Math.max(now - askedAt, 1)
        : 0;
  }

  /** The CPU time that the mounted task has used since it was asked to yield, at least. */
  long computedSinceRequest() {
    return isAsked() && wasAsked ? blockedDetector.computedFor() - computedBeforeRequest : 0;
  }

  @Override
  public CorePosition position() {
    return position;
  }

  @Override
  public int runningRank() {
    ScheduledTask task = current;
    return task == null || isBlocked() ? AT_REST : task.rank();
  }

  @Override
  public Thread platformThread() {
    return this;
  }

  @Override
  public boolean isSlowToAnswer() {
    return slow;
  }

  /** Tells whether the mounted task keeps the carrier without using a core. */
  boolean isBlocked() {
    return blockedIn == dispatch && current != null;
  }

  /** Looks at the carrier from the ticker. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the ticker writes these.
  void sample(long elapsed, boolean othersWait) {
    int sampled = dispatch;
    ScheduledTask task = current;
    if (task == null || sampledIn != sampled) {
      blockedDetector.reset();
      computedBeforeRequest = 0;
    } else {
      if (othersWait && !blockedDetector.seesCpuTime() && !task.attention) {
        // Answering a poll is then the only sign of life.
        blockedDetector.reset();
        task.askForAttention();
      }
      boolean blocked =
          Threads.activity(this) != Activity.RUNNABLE
              || (othersWait && blockedDetector.isBlocked(this, elapsed));
      blockedIn = blocked ? sampled : sampled - 1;
      long computed = blockedDetector.computedFor();
      computedBeforeRequest = wasAsked ? Math.min(computedBeforeRequest, computed) : computed;
      if (!blocked && isAsked()) {
        if (blockedDetector.isComputing() && System.nanoTime() - askedAt > elapsed) {
          slow = true;
          if (CorePosition.isLinked()) {
            position.seenOn(blockedDetector.core());
          }
        }
        // It may have been pinned when it last tried to yield.
        task.askForAttention();
      }
    }
    if (task != null) {
      task.charge(elapsed, SchedulerState.keepsOff(task.rank()));
      if (slice.isLong() && !SchedulerState.isBackground(task.rank())) {
        task.askForAttention();
      }
    }
    wasAsked = isAsked();
    sampledIn = sampled;
  }

  /** Runs on the mounted task, at a poll. */
  void answer(ScheduledTask task) {
    if (task.atomic > 0 || current != task) {
      return;
    }
    if (!SchedulerState.isBackground(task.rank())) {
      slice.restore();
    }
    // Beyond the limit, the other carriers are stuck and no other task would get this one.
    boolean grantIsOver = task.granted && StarvationReserve.endsNow(task) && !overLimit;
    boolean asked = askedIn == dispatch;
    if (asked) {
      answeredLate = System.nanoTime() - askedAt >= UNRESPONSIVE_NANOS;
    }
    if (asked && !answeredLate) {
      slow = false;
    }
    boolean outranked =
        asked ? !askedForEquals : alertedIn == dispatch && READY.bestRank() > task.rank();
    alertedIn = -1;
    if (grantIsOver || asked || outranked || task.rank() == Priorities.STAYED) {
      if (outranked) {
        Counter.PREEMPTIONS.increment();
      }
      task.preempted = true;
      task.displaced = outranked && task.hasTurnLeft();
      lookedAt -= FAIRNESS_NANOS;
      // This touches neither the permit nor the interrupt status. A pinned thread carries on, and
      // its carrier gets a stand-in.
      Thread.yield();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only this thread writes the count.
  private void mount(ScheduledTask task) {
    Runnable continuation = task.continuation();
    if (continuation == null) {
      return;
    }
    if (!task.displaced || overLimit) {
      task.sliceUsed = 0;
    }
    task.beginTurn();
    turn.mounting(task);
    task.displaced = false;
    dispatch = dispatch + 1;
    current = task;
    try {
      prepare(task);
      keepsOne = false;
      continuation.run();
    } finally {
      current = null;
      turn.unmounted();
    }
    if (task.granted) {
      StarvationReserve.end(task);
    }
    task.afterUnmount();
  }

  // Whatever fails here, the task must still run: it is in no queue any more.
  private void prepare(ScheduledTask task) {
    try {
      task.beforeMount();
      if (task.granted) {
        StarvationReserve.begin(task);
      }
      Dispatcher.dispatched(task);
      position.locate();
      if (!SchedulerState.isBackground(task.rank())) {
        slice.restore();
      } else if (slow) {
        // An urgent task will need another carrier. One that answers would run it itself, and Linux
        // would go on putting it last for the rest of the slice.
        slice.lengthen();
      }
      if (SchedulerState.hasRivalBelow(task.effective())) {
        CorePlacement.claimCore(this, task.effective());
      }
    } catch (Throwable e) {
      Faults.report(e);
    }
  }

  private @Nullable ScheduledTask find() {
    long now = System.nanoTime();
    boolean fair = now - lookedAt >= FAIRNESS_NANOS;
    lookedAt = fair ? now : lookedAt;
    int lowest = Carriers.lowestRankToKeep();
    // With nothing in its own stripe, it would be taking from a carrier that may want the task.
    ScheduledTask task = stripe.ranks > 1 ? READY.take(stripe, lowest, fair) : steal(now);
    if (task != null) {
      return task;
    } else if (!Carriers.beginSpinning()) {
      return READY.take(stripe, lowest, true);
    }
    try {
      return spin();
    } finally {
      Carriers.endSpinning();
    }
  }

  /** Waits a little for work, because a submission that has to wake a carrier is slow. */
  private @Nullable ScheduledTask spin() {
    long begun = System.nanoTime();
    long busyAt = begun;
    int dispatches = Carriers.dispatches();
    for (long now = begun; now - busyAt < SPIN_NANOS && now - begun < LONGEST_SPIN_NANOS; ) {
      long lookAt = now + LOOK_NANOS;
      while (now - lookAt < 0) {
        Thread.onSpinWait();
        now = System.nanoTime();
      }
      ScheduledTask task = steal(now);
      if (task != null) {
        return task;
      }
      int before = dispatches;
      dispatches = Carriers.dispatches();
      busyAt = dispatches != before ? now : busyAt;
    }
    return null;
  }

  private @Nullable ScheduledTask steal(long now) {
    // With no carrier running, or only less urgent tasks, there is nobody to leave the task to.
    boolean leave = READY.bestRank() <= SchedulerState.lowestMounted && Carriers.areOthersBusy();
    return READY.takeIfOlder(
        stripe, Carriers.lowestRankToKeep(), leave ? now - GRACE_NANOS : now + GRACE_NANOS);
  }

  int dispatches() {
    return dispatch;
  }

  /** Sleeps until there is work. Returns false if the carrier has retired instead. */
  private boolean rest() {
    if (overLimit) {
      Carriers.retireBusy(this);
      return false;
    }
    slice.restore();
    Carriers.becomeIdle(this);
    long retireAt = System.nanoTime() + KEEP_ALIVE_NANOS;
    while (!called) {
      nap(KEEP_ALIVE_NANOS);
      if (System.nanoTime() - retireAt >= 0 && Carriers.retireIdle(this)) {
        return false;
      }
    }
    return true;
  }
}
