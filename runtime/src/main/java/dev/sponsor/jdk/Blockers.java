package dev.sponsor.jdk;

import java.util.Collection;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.AbstractQueuedSynchronizer.ConditionObject;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/** Maps the objects that a program signals to the inner objects that their waiters park on. */
public final class Blockers {
  private static final long ARRAY_ITEM = Fields.offset(ArrayBlockingQueue.class, "notEmpty");
  private static final long ARRAY_ROOM = Fields.offset(ArrayBlockingQueue.class, "notFull");
  private static final long LINKED_ITEM = Fields.offset(LinkedBlockingQueue.class, "notEmpty");
  private static final long LINKED_ROOM = Fields.offset(LinkedBlockingQueue.class, "notFull");
  private static final long DEQUE_ITEM = Fields.offset(LinkedBlockingDeque.class, "notEmpty");
  private static final long DEQUE_ROOM = Fields.offset(LinkedBlockingDeque.class, "notFull");
  private static final long HEAP_ITEM = Fields.offset(PriorityBlockingQueue.class, "notEmpty");
  private static final long DELAY_ITEM = Fields.offset(DelayQueue.class, "available");
  private static final long TRANSFERER = Fields.offset(SynchronousQueue.class, "transferer");
  private static final long TRIP = Fields.offset(CyclicBarrier.class, "trip");
  private static final long ROOT = Fields.offset(Phaser.class, "root");
  private static final Class<?> PHASER_NODE = Fields.type(Phaser.class.getName() + "$QNode");
  private static final long PHASER = Fields.offset(PHASER_NODE, "phaser");
  private static final long CONDITION_SYNC = Fields.offset(ConditionObject.class, "this$0");
  private static final long TRANSFER_HEAD = Fields.offset(LinkedTransferQueue.class, "head");
  private static final Class<?> NODE = JdkRelease.RUNNING.transferNodeType();
  private static final long NODE_IS_DATA = Fields.offset(NODE, "isData", boolean.class);
  private static final long NODE_ITEM = Fields.offset(NODE, "item");
  private static final long NODE_NEXT = Fields.offset(NODE, "next");
  private static final int MATCHED_NODES_PASSED = 64;

  private Blockers() {}

  /**
   * What the threads that a call on {@code target} can wake are parked on.
   *
   * @param taking whether the call takes from a queue
   * @return null if the call can wake nobody, or the target is a mock
   */
  public static @Nullable Object wokenBy(Object target, boolean taking) {
    if (target instanceof LinkedBlockingQueue) {
      return Fields.read(target, taking ? LINKED_ROOM : LINKED_ITEM);
    } else if (target instanceof ArrayBlockingQueue) {
      return Fields.read(target, taking ? ARRAY_ROOM : ARRAY_ITEM);
    } else if (target instanceof LinkedBlockingDeque) {
      return Fields.read(target, taking ? DEQUE_ROOM : DEQUE_ITEM);
    } else if (target instanceof PriorityBlockingQueue) {
      return taking ? null : Fields.read(target, HEAP_ITEM);
    } else if (target instanceof DelayQueue) {
      return taking ? null : Fields.read(target, DELAY_ITEM);
    } else if (target instanceof SynchronousQueue) {
      return Fields.read(target, TRANSFERER);
    } else if (target instanceof CyclicBarrier) {
      return Fields.read(target, TRIP);
    } else if (target instanceof Phaser) {
      return Fields.read(target, ROOT);
    } else if (target instanceof Semaphore semaphore) {
      return Synchronizers.of(semaphore);
    }
    return target instanceof CountDownLatch latch ? Synchronizers.of(latch) : target;
  }

  /** Tells whether a queue has items in it, rather than takers or nothing. Takes no lock. */
  public static boolean holdsItems(LinkedTransferQueue<?> queue) {
    Object node = Fields.read(queue, TRANSFER_HEAD);
    for (int i = 0; node != null && i < MATCHED_NODES_PASSED; i++) {
      boolean isData = Fields.UNSAFE.getBoolean(node, NODE_IS_DATA);
      if (isData == (Fields.read(node, NODE_ITEM) != null)) {
        return isData;
      }
      node = Fields.read(node, NODE_NEXT);
    }
    return false;
  }

  /** The threads that wait on a condition, if it is one of the JDK's. The caller has its lock. */
  public static Collection<Thread> waitingOn(Condition condition) {
    return condition instanceof ConditionObject own
        ? ((AbstractQueuedSynchronizer) Fields.part(own, CONDITION_SYNC)).getWaitingThreads(own)
        : List.of();
  }

  /** The object that all waiters share, where each parks on a node of its own. */
  public static Object shared(Object blocker) {
    return blocker.getClass() == PHASER_NODE ? Fields.part(blocker, PHASER) : blocker;
  }
}
