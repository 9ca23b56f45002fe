package dev.sponsor.sched;

import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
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
    if (enabled) {
      for (ScheduledTask task : tasks) {
        task.attention = true;
      }
      Ticker.sweepNow();
    }
  }

  /** Tells the governor that a thread has woken, or is being started, and wants a core. */
  public static void resuming(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed == null || !Priorities.areMixed()) {
      return;
    }
    governed.resume();
    if (!governed.active) {
      governed.answered = true;
      // If another thread does this on its behalf, the flag is only briefly wrong.
      governed.inScheduler = true;
      try {
        announce(governed, false);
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
        && (PlatformAllocator.hasRunnerBelow(task.rank())
            || Scheduler.keepsOffBelow(task.rank()))) {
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

  /** Makes a thread that may be running count, from the next balancing on. */
  static void noteRunnable(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null && !governed.active && Priorities.areMixed()) {
      Pinning.enter();
      try {
        synchronized (Scheduler.LOCK) {
          RunnablePlatformThreads.add(governed);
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
    boolean othersWait = PlatformAllocator.isHolding() || Scheduler.keepsOffBelow(task.rank());
    // In native code a brief thread would look busy, and the next tick would stop others for it.
    if (governed.active
        && (othersWait || (governed.brief && Scheduler.outranksRunner(task.rank())))) {
      vacate(governed, othersWait);
    }
  }

  /** Takes back the share of a thread that was announced, and then could not be started. */
  public static void forget(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null && governed.active) {
      vacate(governed, true);
    }
  }

  /** The platform threads that the governor lets have a core. The caller cannot unmount. */
  public static List<ScheduledTask> runners() {
    return RunnablePlatformThreads.runners();
  }

  /** Tells whether platform threads must keep polling. */
  static boolean isAtWork() {
    return enabled && Priorities.areMixed();
  }

  /** Runs on the governed thread, at a poll. */
  static void answer(GovernedThread governed) {
    governed.answered = true;
    if (Priorities.areMixed()) {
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
    if (!governed.active || grantIsOver) {
      announce(governed, grantIsOver);
    }
    while (governed.task.atomic == 0
        && (governed.mustStop || governed.task.rank() == Priorities.STAYED)) {
      if (!governed.mustStop) {
        // The thread that took on the balancing may be slow, and a stayed task must not run on.
        announce(governed, false);
      } else if (!GatePool.isPrepared() && governed.task.rank() == Priorities.STAYED) {
        Thread.yield();
      } else if (!hold(governed)) {
        return;
      }
    }
    if (governed.task.granted) {
      StarvationReserve.begin(governed.task);
    } else if (PlatformAllocator.expectsAbove(governed.task.rank())) {
      // The system may have put the urgent thread behind this one, though another core is free.
      Thread.yield();
    }
  }

  @DontInline
  private static void announce(GovernedThread governed, boolean last) {
    Pinning.enter();
    try {
      boolean harmless;
      synchronized (Scheduler.LOCK) {
        if (last) {
          RunnablePlatformThreads.drop(governed);
        }
        harmless = PlatformAllocator.admit(governed) && !last;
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
      synchronized (Scheduler.LOCK) {
        harmless = PlatformAllocator.dismiss(governed);
      }
      if (!harmless && othersWait) {
        CoreAllocator.balance();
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
    }
    boolean held;
    synchronized (Scheduler.LOCK) {
      held = governed.mustStop;
      governed.gate = held ? gate : null;
      governed.task.readySince = System.nanoTime();
    }
    if (held) {
      Counter.PREEMPTIONS.increment();
      passTurn();
      gate.pass();
      governed.answered = true;
      governed.passing = false;
    }
    GatePool.giveBack(gate);
    return true;
  }

  // The next thread in turn may go now. Whatever fails here, the ticker does it instead.
  private static void passTurn() {
    try {
      CoreAllocator.balance();
    } catch (VirtualMachineError ignored) {
      // The gate must be passed, or its next user would find it open.
    }
  }
}
