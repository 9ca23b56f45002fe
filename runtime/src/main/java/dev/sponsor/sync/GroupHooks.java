package dev.sponsor.sync;

/** Called where the JDK waits for a group of tasks: to end, or to reach a barrier. */
public final class GroupHooks {
  private GroupHooks() {}

  /** The current thread starts to wait for a thread, an executor or a scope to end. */
  public static void awaitingGroup(Object group) {
    Target.enter(Tasks.current(), group, GroupAdapter.INSTANCE, false);
  }

  /** The current thread starts to submit jobs, and will wait for one of them. */
  public static void awaitingBatch() {
    awaitingGroup(new GroupAdapter.Batch());
  }

  /** The current thread has stopped waiting for a group or a batch. */
  public static void awaitedGroup() {
    Target.leave(Tasks.current(), GroupAdapter.INSTANCE);
  }

  /** The current thread arrives at a barrier. */
  public static void awaitingBarrier(Object condition) {
    ThreadTask task = Tasks.current();
    Signals.signal(task, condition, 0);
    Target.enter(task, condition, SignalAdapter.BARRIER, false);
  }

  /** The current thread has left a barrier. */
  public static void awaitedBarrier() {
    Target.leave(Tasks.current(), SignalAdapter.BARRIER);
  }
}
