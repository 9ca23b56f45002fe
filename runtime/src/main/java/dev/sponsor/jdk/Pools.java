package dev.sponsor.jdk;

import static dev.sponsor.jdk.JdkRelease.RUNNING;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The inside of the JDK's executors. It reads their queues without the lock, which a hung thread
 * may hold.
 */
public final class Pools {
  private static final String PACKAGE = "java.util.concurrent.";
  private static final Class<?> WORKER = Fields.type(PACKAGE + "ThreadPoolExecutor$Worker");
  private static final Class<?> SCHEDULED =
      Fields.type(PACKAGE + "ScheduledThreadPoolExecutor$ScheduledFutureTask");

  private static final long QUEUE = Fields.offset(ThreadPoolExecutor.class, "workQueue");
  private static final long FIRST_TASK = Fields.offset(WORKER, "firstTask");
  private static final long WORKER_POOL = Fields.offset(WORKER, "this$0");
  private static final long DUE = Fields.offset(SCHEDULED, "time", long.class);
  private static final long CONTROL = Fields.offset(ThreadPoolExecutor.class, "ctl");
  private static final int POOL_SHUTDOWN = Fields.constant(ThreadPoolExecutor.class, "SHUTDOWN");
  private static final int POOL_STOP = Fields.constant(ThreadPoolExecutor.class, "STOP");
  private static final int WORKER_COUNT = Fields.constant(ThreadPoolExecutor.class, "COUNT_MASK");
  private static final long FORK_POOL = Fields.offset(ForkJoinWorkerThread.class, "pool");

  private static final int LONGEST_QUEUE = 16_384;

  private static final String LINKED_NODE = LinkedBlockingQueue.class.getName() + "$Node";
  private static final String DEQUE_NODE = LinkedBlockingDeque.class.getName() + "$Node";
  private static final Class<?> DELAYED =
      Fields.type(PACKAGE + "ScheduledThreadPoolExecutor$DelayedWorkQueue");

  private static final long CORE_SIZE =
      Fields.offset(ThreadPoolExecutor.class, "corePoolSize", int.class);
  private static final long MAX_SIZE =
      Fields.offset(ThreadPoolExecutor.class, "maximumPoolSize", int.class);
  private static final long LINKED_CAPACITY =
      Fields.offset(LinkedBlockingQueue.class, "capacity", int.class);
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
  private static final long DEQUE_COUNT =
      Fields.offset(LinkedBlockingDeque.class, "count", int.class);
  private static final long ARRAY_COUNT =
      Fields.offset(ArrayBlockingQueue.class, "count", int.class);
  private static final long HEAP_COUNT =
      Fields.offset(PriorityBlockingQueue.class, "size", int.class);

  private Pools() {}

  /** The pool of a fork-join worker. */
  public static ForkJoinPool poolOf(ForkJoinWorkerThread worker) {
    return (ForkJoinPool) Fields.part(worker, FORK_POOL);
  }

  /** The threads of a thread-per-task executor or of a structured scope. Else null. */
  public static @Nullable Set<?> threadsOf(Object group) {
    return RUNNING.threadsOf(group);
  }

  /**
   * Tells whether the group ends once its tasks have. Waiting for an executor that nobody has shut
   * down is waiting for the shutdown, which its workers cannot bring about.
   */
  public static boolean isEnding(Object group) {
    if (group instanceof ThreadPoolExecutor) {
      return ((AtomicInteger) Fields.part(group, CONTROL)).get() >= POOL_SHUTDOWN;
    }
    // The common pool never ends, and its awaitTermination waits for it to be idle.
    return (group instanceof ForkJoinPool && group == ForkJoinPool.commonPool())
        || RUNNING.isShutDown(group);
  }

  /** The checks of {@code getTask}: the pool has not been stopped, and has no worker too many. */
  public static boolean letsWorkersTake(ThreadPoolExecutor pool) {
    int control = ((AtomicInteger) Fields.part(pool, CONTROL)).get();
    return control < POOL_STOP
        && (control & WORKER_COUNT) <= Fields.UNSAFE.getIntVolatile(pool, MAX_SIZE);
  }

  /** The pool whose worker a thread with this body is, if it is one. */
  public static @Nullable Object poolOfWorker(@Nullable Object body) {
    return body != null && WORKER.isInstance(body) ? Fields.part(body, WORKER_POOL) : null;
  }

  /** The task that a worker was created for, until it starts it. */
  public static @Nullable Object firstTask(Object worker) {
    return Fields.read(worker, FIRST_TASK);
  }

  /** The queue of a pool. */
  @SuppressWarnings("unchecked") // The field's own type.
  public static BlockingQueue<Runnable> queue(ThreadPoolExecutor pool) {
    return (BlockingQueue<Runnable>) Fields.part(pool, QUEUE);
  }

  /** Tells whether the work was scheduled with a delay, whether or not that is over. */
  public static boolean isScheduled(@Nullable Object work) {
    return SCHEDULED.isInstance(work) || RUNNING.isScheduledFork(work);
  }

  /** Tells whether the work is a fork-join pool's, and runs again and again. */
  public static boolean isPeriodic(Object work) {
    return RUNNING.isPeriodic(work);
  }

  /** Tells whether the work waits for its time rather than for a worker. */
  public static boolean isDelayed(@Nullable Object work) {
    if (work != null && RUNNING.isScheduledFork(work)) {
      return ((Delayed) work).getDelay(TimeUnit.NANOSECONDS) > 0;
    }
    return work != null
        && SCHEDULED.isInstance(work)
        && Fields.UNSAFE.getLongVolatile(work, DUE) - System.nanoTime() > 0;
  }

  /** When work in a scheduled thread pool is due, on the clock of {@link System#nanoTime}. */
  public static long dueAt(Object work) {
    return SCHEDULED.isInstance(work)
        ? Fields.UNSAFE.getLongVolatile(work, DUE)
        : System.nanoTime();
  }

  /** Tells whether the pool is the JDK's scheduler of virtual threads. */
  public static boolean isVirtualThreadScheduler(ForkJoinPool pool) {
    return RUNNING.isVirtualThreadScheduler(pool);
  }

  /** How many items a queue has, or {@link Integer#MAX_VALUE} if that cannot be read this way. */
  public static int queueSize(Object queue) {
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
  public static @Nullable List<Object> queueContents(Object queue) {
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
    Object queue = queue(pool);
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
    for (int i = 0; node != null && i < LONGEST_QUEUE; i++) {
      Object value = Fields.read(node, item);
      if (value != null) {
        items.add(value);
      }
      node = Fields.read(node, next);
    }
    return node == null ? items : null;
  }

  private static @Nullable List<Object> array(@Nullable Object slots) {
    if (!(slots instanceof Object[] values) || values.length > LONGEST_QUEUE) {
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
