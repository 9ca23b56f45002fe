package dev.sponsor.jdk;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Reads the queue of a thread pool without taking its lock, which a hung thread may hold. */
public final class PoolQueues {
  private static final int LONGEST = 16_384;

  private static final String LINKED_NODE = LinkedBlockingQueue.class.getName() + "$Node";
  private static final String DEQUE_NODE = LinkedBlockingDeque.class.getName() + "$Node";
  private static final Class<?> DELAYED =
      Fields.type("java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue");

  private static final long CORE_SIZE = Fields.offset(ThreadPoolExecutor.class, "corePoolSize");
  static final long MAX_SIZE = Fields.offset(ThreadPoolExecutor.class, "maximumPoolSize");
  private static final long LINKED_CAPACITY = Fields.offset(LinkedBlockingQueue.class, "capacity");
  private static final long LINKED_HEAD = Fields.offset(LinkedBlockingQueue.class, "head");
  private static final long LINKED_ITEM = Fields.offset(LINKED_NODE, "item");
  private static final long LINKED_NEXT = Fields.offset(LINKED_NODE, "next");
  private static final long DEQUE_FIRST = Fields.offset(LinkedBlockingDeque.class, "first");
  private static final long DEQUE_ITEM = Fields.offset(DEQUE_NODE, "item");
  private static final long DEQUE_NEXT = Fields.offset(DEQUE_NODE, "next");
  private static final long ARRAY_ITEMS = Fields.offset(ArrayBlockingQueue.class, "items");
  private static final long HEAP_ITEMS = Fields.offset(PriorityBlockingQueue.class, "queue");
  private static final long DELAYED_ITEMS = Fields.offset(DELAYED, "queue");

  private static final long LINKED_COUNT = Fields.offset(LinkedBlockingQueue.class, "count");
  private static final long DEQUE_COUNT = Fields.offset(LinkedBlockingDeque.class, "count");
  private static final long ARRAY_COUNT = Fields.offset(ArrayBlockingQueue.class, "count");
  private static final long HEAP_COUNT = Fields.offset(PriorityBlockingQueue.class, "size");

  private PoolQueues() {}

  /** How many items a queue has, or {@link Integer#MAX_VALUE} if that cannot be read this way. */
  public static int size(Object queue) {
    if (queue instanceof LinkedBlockingQueue) {
      return ((AtomicInteger) Fields.part(queue, LINKED_COUNT)).get();
    } else if (queue instanceof LinkedBlockingDeque) {
      return Fields.UNSAFE.getIntVolatile(queue, DEQUE_COUNT);
    } else if (queue instanceof ArrayBlockingQueue) {
      return Fields.UNSAFE.getIntVolatile(queue, ARRAY_COUNT);
    } else if (queue instanceof PriorityBlockingQueue) {
      return Fields.UNSAFE.getIntVolatile(queue, HEAP_COUNT);
    }
    return queue instanceof SynchronousQueue ? 0 : Integer.MAX_VALUE;
  }

  /**
   * What is in a queue. If it is changing, the answer may be wrong, so it is only a hint.
   *
   * @return null if the queue is very long, or of a type that cannot be read this way
   */
  public static @Nullable List<Object> contents(Object queue) {
    if (queue instanceof LinkedBlockingQueue) {
      return linked(Fields.read(queue, LINKED_HEAD), LINKED_ITEM, LINKED_NEXT);
    } else if (queue instanceof LinkedBlockingDeque) {
      return linked(Fields.read(queue, DEQUE_FIRST), DEQUE_ITEM, DEQUE_NEXT);
    } else if (queue instanceof ArrayBlockingQueue) {
      return array(Fields.read(queue, ARRAY_ITEMS));
    } else if (queue instanceof PriorityBlockingQueue) {
      return array(Fields.read(queue, HEAP_ITEMS));
    }
    return DELAYED.isInstance(queue) ? array(Fields.read(queue, DELAYED_ITEMS)) : null;
  }

  /** Tells whether later submissions could make a pool with that many workers start another. */
  public static boolean canGrow(ThreadPoolExecutor pool, int workers) {
    Object queue = Pools.queue(pool);
    boolean takesAll =
        DELAYED.isInstance(queue)
            || queue.getClass() == PriorityBlockingQueue.class
            || (queue.getClass() == LinkedBlockingQueue.class
                && Fields.UNSAFE.getInt(queue, LINKED_CAPACITY) == Integer.MAX_VALUE);
    return workers < Fields.UNSAFE.getIntVolatile(pool, takesAll ? CORE_SIZE : MAX_SIZE);
  }

  private static @Nullable List<Object> linked(@Nullable Object first, long item, long next) {
    List<Object> items = new ArrayList<>();
    Object node = first;
    // A node that is taken meanwhile links to itself, and so runs into the limit.
    for (int i = 0; node != null && i < LONGEST; i++) {
      Object value = Fields.read(node, item);
      if (value != null) {
        items.add(value);
      }
      node = Fields.read(node, next);
    }
    return node == null ? items : null;
  }

  private static @Nullable List<Object> array(@Nullable Object slots) {
    if (!(slots instanceof Object[] values) || values.length > LONGEST) {
      return null;
    }
    List<Object> items = new ArrayList<>();
    for (Object value : values) {
      if (value != null) {
        items.add(value);
      }
    }
    return items;
  }
}
