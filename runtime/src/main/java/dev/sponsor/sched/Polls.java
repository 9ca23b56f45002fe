package dev.sponsor.sched;

import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Priorities;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Where threads give way. The JVM cannot stop a running thread for us, so rewritten code asks.
 *
 * <p>A poll reads one shared flag and, while that is set, one flag of its own task. The shared flag
 * is set only until the running tasks that need attention have answered.
 *
 * <p>A low thread that an urgent one has pushed off its core cannot answer, and keeps the shared
 * flag set, which would slow the urgent one's tight loops by half. So a loop that calls nothing
 * reads its own task's flag, whose address the JIT finds once.
 */
public final class Polls {

  private Polls() {}

  /** Tells whether polls are in use at all. To the JIT this is a constant. */
  @ForceInline
  public static boolean areArmed() {
    return PollFlag.isArmed();
  }

  /** Tells whether any task may need attention. */
  @ForceInline
  public static boolean areOpen() {
    return PollFlag.isArmed() && PollFlag.open;
  }

  /** Notes that the current task has reached a poll, before it acts on what it finds. */
  public static void acknowledge(ScheduledTask task) {
    task.attention = false;
  }

  /**
   * The cheap part of a poll under a grant from the reserve, when every poll takes the slow path.
   * Returns true if there is nothing more to do.
   */
  public static boolean isWithinGrant(ScheduledTask task) {
    return task.granted && StarvationReserve.continues(task);
  }

  /** Stops the current task for as long as more urgent ones need its core. */
  public static void giveWay(ScheduledTask task) {
    GovernedThread governed = task.governed;
    if (governed != null) {
      Governor.answer(governed);
    } else if (Threads.currentCarrier() instanceof Carrier carrier) {
      carrier.answer(task);
    }
    closeIfUnused();
  }

  /** Makes the current task one that is neither preempted nor stayed. Nests up to 127 deep. */
  public static void beginAtomic(ScheduledTask task) {
    task.atomic = (byte) (task.atomic + 1);
  }

  /** Undoes {@link #beginAtomic}. The caller should poll next. */
  public static void endAtomic(ScheduledTask task) {
    task.atomic = (byte) (task.atomic - 1);
    if (task.atomic == 0 && Priorities.areMixed()) {
      Scheduler.rankChangedNow(task);
    }
  }

  /** Keeps the polls open whether or not a known task needs them, or stops doing that. */
  static void holdOpen(boolean hold) {
    PollFlag.heldOpen = hold;
    if (hold) {
      PollFlag.raise();
    } else {
      closeIfUnused();
    }
  }

  private static void closeIfUnused() {
    if (PollFlag.open && !PollFlag.heldOpen && !isAttentionPending()) {
      PollFlag.open = false;
      // Whoever asked for attention meanwhile found the polls still open.
      if (PollFlag.heldOpen || isAttentionPending()) {
        PollFlag.open = true;
      }
    }
  }

  private static boolean isAttentionPending() {
    for (Carrier carrier : Carriers.all) {
      ScheduledTask task = carrier.current;
      if (task != null && task.attention && !carrier.isBlocked()) {
        return true;
      }
    }
    return PlatformThreads.isAttentionPending();
  }
}
