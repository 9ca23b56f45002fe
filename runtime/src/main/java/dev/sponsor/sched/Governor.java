package dev.sponsor.sched;

import dev.sponsor.jdk.Critical;
import dev.sponsor.jdk.Gate;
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

  /** Puts the task of a platform thread under the governor, if that is on. */
  public static void govern(ScheduledTask task) {
    if (enabled) {
      task.seat = new Seat(task);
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
    Seat seat = task.seat;
    if (seat == null || !Priorities.areMixed()) {
      return;
    }
    seat.resume();
    if (!seat.active) {
      seat.answered = true;
      // If another thread does this on its behalf, the flag is only briefly wrong.
      seat.inScheduler = true;
      try {
        announce(seat, false);
      } finally {
        seat.inScheduler = false;
      }
    }
  }

  /**
   * Tells the governor that the current thread is about to unpark another. An urgent one cannot
   * wait to announce itself: the system may leave it behind the threads that it would stop.
   */
  public static void waking(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat != null
        && seat.parked
        && (Usher.hasRunnerBelow(task.rank()) || Scheduler.keepsOffBelow(task.rank()))) {
      seat.wokenAt = System.nanoTime();
      seat.answered = true;
      announce(seat, false);
    }
  }

  /** Tells the governor that the current thread is about to park. */
  public static void parking(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat != null && Priorities.areMixed()) {
      leaving(task);
      seat.parked = true;
    }
  }

  /** Makes a thread that may be running count, from the next balancing on. */
  static void seat(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat != null && !seat.active && Priorities.areMixed()) {
      Critical.enter();
      try {
        synchronized (Scheduler.LOCK) {
          Seats.add(seat);
        }
      } finally {
        Critical.exit();
      }
      task.askForAttention();
    }
  }

  /** Tells the governor that the current thread is about to block or end, and needs no core. */
  public static void leaving(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat == null || !Priorities.areMixed()) {
      return;
    }
    seat.leave();
    boolean othersWait = Usher.isHolding() || Scheduler.keepsOffBelow(task.rank());
    // In native code a brief thread would look busy, and the next tick would stop others for it.
    if (seat.active && (othersWait || (seat.brief && Scheduler.outranksRunner(task.rank())))) {
      vacate(seat, othersWait);
    }
  }

  /** Takes back the share of a thread that was announced, and then could not be started. */
  public static void forget(ScheduledTask task) {
    Seat seat = task.seat;
    if (seat != null && seat.active) {
      vacate(seat, true);
    }
  }

  /** The platform threads that the governor lets have a core. The caller cannot unmount. */
  public static List<ScheduledTask> runners() {
    return Seats.runners();
  }

  /** Tells whether platform threads must keep polling. */
  static boolean isAtWork() {
    return enabled && Priorities.areMixed();
  }

  /** Runs on the governed thread, at a poll. */
  static void answer(Seat seat) {
    seat.answered = true;
    if (Priorities.areMixed()) {
      seat.inScheduler = true;
      try {
        takeTurn(seat);
      } finally {
        seat.inScheduler = false;
      }
    }
  }

  private static void takeTurn(Seat seat) {
    boolean grantIsOver = seat.task.granted && Reserve.endsNow(seat.task);
    if (!seat.active || grantIsOver) {
      announce(seat, grantIsOver);
    }
    while (seat.task.atomic == 0 && (seat.mustStop || seat.task.rank() == Priorities.STAYED)) {
      if (!seat.mustStop) {
        // The thread that took on the balancing may be slow, and a stayed task must not run on.
        announce(seat, false);
      } else if (!hold(seat)) {
        return;
      }
    }
    if (seat.task.granted) {
      Reserve.begin(seat.task);
    } else if (Usher.expectsAbove(seat.task.rank())) {
      // The system may have put the urgent thread behind this one, though another core is free.
      Thread.yield();
    }
  }

  @DontInline
  private static void announce(Seat seat, boolean last) {
    Critical.enter();
    try {
      boolean harmless;
      synchronized (Scheduler.LOCK) {
        if (last) {
          Seats.drop(seat);
        }
        harmless = Usher.admit(seat) && !last;
      }
      if (!harmless) {
        Balancer.balance();
      }
    } finally {
      Critical.exit();
    }
  }

  @DontInline
  private static void vacate(Seat seat, boolean othersWait) {
    Critical.enter();
    try {
      boolean harmless;
      synchronized (Scheduler.LOCK) {
        harmless = Usher.dismiss(seat);
      }
      if (!harmless && othersWait) {
        Balancer.balance();
      }
    } finally {
      Critical.exit();
    }
  }

  /** Holds the current thread until it is let go. False if no gate can be had. */
  private static boolean hold(Seat seat) {
    Critical.requireStack();
    Gate gate = Gates.take();
    if (gate == null) {
      return false;
    }
    boolean held;
    synchronized (Scheduler.LOCK) {
      held = seat.mustStop;
      seat.gate = held ? gate : null;
      seat.task.readySince = System.nanoTime();
    }
    if (held) {
      Counter.PREEMPTIONS.increment();
      passTurn();
      gate.pass();
      seat.answered = true;
      seat.passing = false;
    }
    Gates.giveBack(gate);
    return true;
  }

  // The next thread in turn may go now. Whatever fails here, the ticker does it instead.
  private static void passTurn() {
    try {
      Balancer.balance();
    } catch (VirtualMachineError ignored) {
      // The gate must be passed, or its next user would find it open.
    }
  }
}
