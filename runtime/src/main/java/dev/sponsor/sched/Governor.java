package dev.sponsor.sched;

import static dev.sponsor.sched.SchedulerState.LOCK;
import static dev.sponsor.sched.SchedulerState.PLATFORM;

import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.host.BlockedThreadDetector;
import dev.sponsor.sched.host.GatePool;
import dev.sponsor.sched.placement.CorePlacement;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;

/**
 * Makes platform threads obey priorities, by holding the less urgent ones at their polls.
 *
 * <p>A thread takes a share of the cores from when it is woken, or first polls, until it is seen
 * blocked. A thread that has no share always needs attention, so its next poll announces it.
 */
public final class Governor {
  private static boolean enabled;

  private Governor() {}

  static void configure(boolean on) {
    enabled = on;
  }

  /** Loads what holding a thread needs. Called on a thread of the agent that may block. */
  public static void prepare() {
    GatePool.prepare();
    BlockedThreadDetector.prepare();
  }

  /** Puts the task of a platform thread under the governor, if that is on. */
  public static void govern(ScheduledTask task) {
    if (enabled) {
      task.governed = new GovernedThread(task);
      task.attention = true;
    }
  }

  /** Starts governing these platform threads, now that there is more than one priority. */
  public static void activate(ScheduledTask[] tasks) {
    PollFlag.arm();
    if (enabled) {
      for (ScheduledTask task : tasks) {
        task.attention = true;
      }
      // Every platform thread that is running announces itself at its next poll.
      TickRate.sweepWanted = true;
      PollFlag.heldOpen = true;
      PollFlag.raise();
      TickRate.hurry(TickRate.BACKLOG);
    }
  }

  /** Tells the governor that a thread has woken, or is being started, and wants a core. */
  public static void resuming(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed == null || !Priorities.areMixed()) {
      return;
    }
    governed.resume();
    if (!governed.wantsCore()) {
      governed.answered = true;
      // If another thread does this on its behalf, the flag is only briefly wrong.
      governed.inScheduler = true;
      try {
        announce(governed, false);
        if (task.thread() == Thread.currentThread()) {
          claimCore(governed, !governed.isBrief());
        }
      } finally {
        governed.inScheduler = false;
      }
    }
  }

  /**
   * Tells the governor that the current thread is about to unpark another. An urgent one cannot
   * wait to announce itself: the system may leave it behind the threads that it would stop.
   */
  public static void waking(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null
        && governed.parked
        && (SchedulerState.hasPlatformRunnerBelow(task.rank())
            || SchedulerState.keepsOffBelow(task.rank()))) {
      governed.wokenAt = System.nanoTime();
      governed.answered = true;
      announce(governed, false);
    }
  }

  /** Tells the governor that the current thread is about to park. */
  public static void parking(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null && Priorities.areMixed()) {
      leaving(task);
      governed.parked = true;
    }
  }

  /**
   * Ends the current thread's turn at its next poll. It may be spinning on an equal that is held,
   * as one does that returns a connection to HikariCP.
   */
  public static void yielding(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null
        && SchedulerState.holding
        && !governed.inScheduler
        && !governed.owesAnswer()) {
      task.endFirstTurn();
      Pinning.requireStack();
      synchronized (LOCK) {
        PLATFORM.endTurn(governed);
      }
    }
  }

  /** Makes a thread that may be running count, from the next balancing on. */
  static void noteRunnable(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null && !governed.wantsCore() && Priorities.areMixed()) {
      Pinning.enter();
      try {
        synchronized (LOCK) {
          PLATFORM.admit(governed);
        }
      } finally {
        Pinning.exit();
      }
      task.askForAttention();
    }
  }

  /** Tells the governor that the current thread is about to block or end, and needs no core. */
  public static void leaving(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed == null || !Priorities.areMixed()) {
      return;
    }
    governed.leave();
    boolean othersWait = SchedulerState.holding || SchedulerState.keepsOffBelow(task.rank());
    // In native code a brief thread would look busy, and the next tick would stop others for it.
    if (governed.wantsCore()
        && (othersWait || (governed.brief && SchedulerState.outranksRunner(task.rank())))) {
      vacate(governed, othersWait);
    }
  }

  /** Takes back the share of a thread that was announced, and then could not be started. */
  public static void forget(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null && governed.wantsCore()) {
      vacate(governed, true);
    }
  }

  /** Keeps the current thread from being held, at whatever rank it has. Calls nest. */
  public static void beginUnstoppable(ScheduledTask task) {
    if (task.governed != null) {
      task.governed.unstoppable++;
    }
  }

  /** Undoes {@link #beginUnstoppable}, if that was called. */
  public static void endUnstoppable(ScheduledTask task) {
    if (task.governed != null && task.governed.unstoppable > 0) {
      task.governed.unstoppable--;
    }
  }

  /**
   * Counts those of the threads that compute unseen: they have woken where there is no hook, and
   * reach no poll. Called by the ticker, now and then.
   */
  public static void findUnannounced(ScheduledTask[] tasks) {
    for (ScheduledTask task : tasks) {
      GovernedThread governed = task.governed;
      if (governed != null && !governed.wantsCore() && governed.computesUnseen()) {
        noteRunnable(task);
      }
    }
  }

  /** Tells whether a thread that had a core may have blocked at a monitor since the last call. */
  public static boolean takeMonitorSighting() {
    boolean seen = GovernedThread.seenAtMonitor;
    if (seen) {
      GovernedThread.seenAtMonitor = false;
    }
    return seen || !enabled;
  }

  /** The platform threads that the governor lets have a core. */
  public static List<ScheduledTask> runners() {
    return PlatformThreads.runners();
  }

  /** Tells whether platform threads must keep polling. */
  static boolean isAtWork() {
    return enabled && Priorities.areMixed();
  }

  /** Runs on the governed thread, at a poll. */
  static void answer(GovernedThread governed) {
    governed.answered = true;
    if (Priorities.areMixed()) {
      governed.blockedDetector.identify();
      governed.wasSilent = governed.isSilent();
      governed.inScheduler = true;
      try {
        takeTurn(governed);
      } finally {
        governed.inScheduler = false;
      }
    }
  }

  private static void takeTurn(GovernedThread governed) {
    boolean grantIsOver = governed.task.granted && StarvationReserve.endsNow(governed.task);
    if (!governed.wantsCore() || grantIsOver) {
      announce(governed, grantIsOver);
    }
    while (mustStop(governed)) {
      if (!GatePool.isPrepared() && governed.task.rank() == Priorities.STAYED) {
        Thread.yield();
      } else if (!hold(governed)) {
        return;
      }
    }
    claimCore(governed, true);
    fitSlice(governed);
    if (governed.task.granted) {
      StarvationReserve.begin(governed.task);
    } else if (SchedulerState.highestExpected > governed.task.rank()) {
      // The system may have put the urgent thread behind this one, though another core is free.
      Thread.yield();
    }
  }

  /** A long slice puts a thread in debt, so none gets one that may soon have urgent work. */
  private static void fitSlice(GovernedThread governed) {
    ScheduledTask task = governed.task;
    if (task.hasSponsors() || task.mayHoldLock()) {
      governed.slice.forgo();
    } else if (SchedulerState.isBackground(task.rank()) && task.hasLastingPriority()) {
      governed.slice.lengthen();
    } else {
      governed.slice.restore();
    }
  }

  /** A run that is not {@code lasting} is over before the system would give its core to another. */
  private static void claimCore(GovernedThread governed, boolean lasting) {
    governed.position().locate();
    int priority = governed.task.effective();
    if (lasting && SchedulerState.hasRivalBelow(priority)) {
      CorePlacement.claimCore(governed, priority);
    }
  }

  private static boolean mustStop(GovernedThread governed) {
    ScheduledTask task = governed.task;
    if (task.atomic > 0
        || governed.unstoppable > 0
        || (!governed.owesAnswer() && task.rank() != Priorities.STAYED)) {
      return false;
    } else if (!governed.wantsCore()) {
      // The ticker has just taken it for blocked, and a stayed task must not run on.
      announce(governed, false);
    }
    Pinning.requireStack();
    synchronized (LOCK) {
      return PLATFORM.mustStop(governed, System.nanoTime());
    }
  }

  @DontInline
  private static void announce(GovernedThread governed, boolean last) {
    Pinning.enter();
    try {
      boolean harmless;
      synchronized (LOCK) {
        if (last) {
          PLATFORM.dismiss(governed);
        }
        harmless = PLATFORM.admit(governed) && !last;
      }
      if (!harmless) {
        CoreAllocator.balance();
      }
    } finally {
      Pinning.exit();
    }
  }

  @DontInline
  private static void vacate(GovernedThread governed, boolean othersWait) {
    Pinning.enter();
    try {
      boolean harmless;
      synchronized (LOCK) {
        harmless = PLATFORM.dismiss(governed);
      }
      if (!harmless && othersWait) {
        CoreAllocator.balance();
      }
      if (SchedulerState.holding && governed.task.thread() == Thread.currentThread()) {
        CorePlacement.vacating(governed);
      }
    } finally {
      Pinning.exit();
    }
  }

  /** Holds the current thread until it is let go. False if no gate can be had. */
  private static boolean hold(GovernedThread governed) {
    Pinning.requireStack();
    Gate gate = GatePool.take();
    if (gate == null) {
      return false;
    } else if (!gate.isUsable()) {
      giveBack(gate);
      return false;
    }
    boolean held;
    synchronized (LOCK) {
      long now = System.nanoTime();
      held = PLATFORM.mustStop(governed, now);
      if (held) {
        governed.gate = gate;
        governed.task.readySince = now;
        PLATFORM.hold(governed);
      }
    }
    if (!held) {
      giveBack(gate);
      return true;
    }
    Counter.PREEMPTIONS.increment();
    passTurn(governed);
    try {
      // Thread.stop takes effect as this returns.
      gate.pass();
      settleIn(governed);
    } finally {
      governed.answered = true;
      governed.passing = false;
      if (!governed.isHeld()) {
        giveBack(gate);
      }
    }
    return true;
  }

  private static void settleIn(GovernedThread governed) {
    try {
      governed.position().locate();
    } catch (VirtualMachineError ignored) {
      // Its next poll does that, and the gate must be given back.
    }
    if (governed.task.rank() < SchedulerState.highestLately) {
      // The system favours a woken thread, even over the urgent one that has let it go.
      Thread.yield();
    }
  }

  private static void giveBack(Gate gate) {
    GatePool.giveBack(gate);
    // The ticker closes it if it is not needed again.
    TickRate.hurry(TickRate.STAYING);
  }

  // The next thread in turn may go now. Whatever fails here, the ticker does it instead.
  private static void passTurn(GovernedThread governed) {
    try {
      CoreAllocator.balance();
      CorePlacement.vacating(governed);
    } catch (VirtualMachineError ignored) {
      // The gate must be passed, or its next user would find it open.
    }
  }
}
