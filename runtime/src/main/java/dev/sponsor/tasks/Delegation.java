package dev.sponsor.tasks;

import org.jspecify.annotations.Nullable;

/**
 * The work that a task sets going in order to wait for it, as in Reactor's {@code block}. Whichever
 * thread works under it can end that wait.
 */
public final class Delegation {
  private final @Nullable Delegation outer;

  /** Null once the wait is over. */
  private volatile @Nullable ThreadTask waiter;

  /** One that begins while the waiter works under {@code outer}. */
  public Delegation(ThreadTask waiter, @Nullable Delegation outer) {
    this.waiter = waiter;
    this.outer = open(outer);
  }

  /** The innermost of that one and those around it for which somebody still waits. */
  public static @Nullable Delegation open(@Nullable Delegation innermost) {
    Delegation each = innermost;
    while (each != null && each.waiter == null) {
      each = each.outer;
    }
    return each;
  }

  /** Tells whether it is that task which waits for it. */
  public boolean isAwaitedBy(ThreadTask task) {
    return waiter == task;
  }

  /** Tells whether work under {@code inner} is also work under this one. */
  public boolean includes(@Nullable Delegation inner) {
    Delegation each = inner;
    while (each != null && each != this) {
      each = each.outer;
    }
    return each != null;
  }

  /** Notes that the wait is over. */
  public void close() {
    waiter = null;
  }
}
