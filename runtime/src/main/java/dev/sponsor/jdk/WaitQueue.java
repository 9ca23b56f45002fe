package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.UNSAFE;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.AbstractQueuedLongSynchronizer;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * Where one family of synchronizers keeps its queue of waiters. The head node has no waiter, and
 * only the node behind it may try to acquire.
 */
@SuppressWarnings("MissingSummary")
public record WaitQueue(long head, long tail, long next, long prev, long waiter, long status) {
  /** The queue of {@link AbstractQueuedSynchronizer}. */
  public static final WaitQueue INT = layout(AbstractQueuedSynchronizer.class);

  /** The queue of {@link AbstractQueuedLongSynchronizer}. */
  public static final WaitQueue LONG = layout(AbstractQueuedLongSynchronizer.class);

  private static final WaitQueue STAMPED = layout(StampedLock.class);
  private static final Class<?> INT_NODE =
      Fields.type(AbstractQueuedSynchronizer.class.getName() + "$Node");
  private static final Class<?> INT_SHARED =
      Fields.type(AbstractQueuedSynchronizer.class.getName() + "$SharedNode");
  private static final Class<?> LONG_SHARED =
      Fields.type(AbstractQueuedLongSynchronizer.class.getName() + "$SharedNode");
  private static final int CANCELLED =
      Fields.constant(AbstractQueuedSynchronizer.class, "CANCELLED");

  private static final int AWAITING = Fields.constant(AbstractQueuedSynchronizer.class, "COND");

  /** The layout of that synchronizer's queue, or null if it has none. */
  public static @Nullable WaitQueue of(Object sync) {
    if (sync instanceof AbstractQueuedSynchronizer) {
      return INT;
    } else if (sync instanceof AbstractQueuedLongSynchronizer) {
      return LONG;
    }
    return sync instanceof StampedLock ? STAMPED : null;
  }

  /** Tells whether a node of either queued synchronizer still waits for a condition's signal. */
  public static boolean awaitsSignal(@Nullable Object node) {
    if (node == null) {
      return false;
    }
    WaitQueue queue = INT_NODE.isInstance(node) ? INT : LONG;
    return (UNSAFE.getIntVolatile(node, queue.status) & AWAITING) != 0;
  }

  /** Tells whether a node of either queued synchronizer waits for a shared acquisition. */
  public static boolean isShared(@Nullable Object node) {
    return INT_SHARED.isInstance(node) || LONG_SHARED.isInstance(node);
  }

  /** The node behind that one. */
  public @Nullable Object after(Object node) {
    return Fields.read(node, next);
  }

  /** The waiter just ahead of that node. */
  public @Nullable Thread ahead(Object node) {
    return waiterOf(Fields.read(node, prev));
  }

  /** The waiters of the unbroken row of shared nodes that has this one, which is left out. */
  public List<Thread> sharersBeside(Object node) {
    List<Thread> sharers = new ArrayList<>();
    addSharers(sharers, node, prev);
    addSharers(sharers, node, next);
    return sharers;
  }

  private void addSharers(List<Thread> sharers, Object start, long link) {
    for (Object node = Fields.read(start, link); node != null; node = Fields.read(node, link)) {
      // The head and cancelled nodes have no waiter.
      Thread thread = waiterOf(node);
      if (thread != null && !isShared(node)) {
        return;
      } else if (thread != null) {
        sharers.add(thread);
      }
    }
  }

  /** The waiter that the JDK would admit next. */
  public @Nullable Thread first(Object sync) {
    Object node = Fields.read(sync, head);
    return node == null ? null : waiterOf(after(node));
  }

  /** The thread of a node. */
  public @Nullable Thread waiterOf(@Nullable Object node) {
    return node == null ? null : (Thread) Fields.read(node, waiter);
  }

  /** Tells whether the node's waiter has been woken already. */
  public boolean isWoken(Object node) {
    return UNSAFE.getIntVolatile(node, status) == 0;
  }

  /**
   * Cancels the current thread's node and unlinks it in constant time. The JDK's clean-up makes the
   * same checks and the same two writes, but first walks to the node from the tail.
   *
   * @return false if a neighbour was changing, so that the JDK's clean-up must finish the job
   */
  public boolean leave(Object sync, Object node) {
    UNSAFE.putReferenceVolatile(node, waiter, null);
    UNSAFE.putIntVolatile(node, status, CANCELLED);
    Object before = Fields.read(node, prev);
    Object behind = after(node);
    if (before == null || UNSAFE.getIntVolatile(before, status) < 0) {
      return false;
    }
    boolean bypassed =
        behind == null
            ? UNSAFE.compareAndSetReference(sync, tail, node, before)
            : UNSAFE.getIntVolatile(behind, status) >= 0
                && UNSAFE.compareAndSetReference(behind, prev, node, before);
    return bypassed
        && Fields.read(node, prev) == before
        && UNSAFE.compareAndSetReference(before, next, node, behind)
        && UNSAFE.getIntVolatile(before, status) >= 0
        && (behind == null || UNSAFE.getIntVolatile(behind, status) >= 0);
  }

  private static WaitQueue layout(Class<?> family) {
    Class<?> node = Fields.type(family.getName() + "$Node");
    return new WaitQueue(
        Fields.offset(family, "head"),
        Fields.offset(family, "tail"),
        Fields.offset(node, "next"),
        Fields.offset(node, "prev"),
        Fields.offset(node, "waiter"),
        Fields.offset(node, "status", int.class));
  }
}
