package dev.sponsor.jdk;

import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The inside of the JDK's executors. */
public final class Pools {
  private static final String PACKAGE = "java.util.concurrent.";
  private static final Class<?> PER_TASK = Fields.type(PACKAGE + "ThreadPerTaskExecutor");
  private static final Class<?> FLOCK = Fields.type("jdk.internal.misc.ThreadFlock");
  private static final Class<?> WORKER = Fields.type(PACKAGE + "ThreadPoolExecutor$Worker");
  private static final Class<?> SCHEDULED =
      Fields.type(PACKAGE + "ScheduledThreadPoolExecutor$ScheduledFutureTask");
  private static final Class<?> FORK_SCHEDULED =
      Fields.type(PACKAGE + "DelayScheduler$ScheduledForkJoinTask");

  private static final long PER_TASK_THREADS = Fields.offset(PER_TASK, "threads");
  private static final long FLOCK_THREADS = Fields.offset(FLOCK, "threads");
  private static final long QUEUE = Fields.offset(ThreadPoolExecutor.class, "workQueue");
  private static final long FIRST_TASK = Fields.offset(WORKER, "firstTask");
  private static final long WORKER_POOL = Fields.offset(WORKER, "this$0");
  private static final long DUE = Fields.offset(SCHEDULED, "time");
  private static final long FORK_FACTORY = Fields.offset(ForkJoinPool.class, "factory");
  private static final long NEXT_DELAY = Fields.offset(FORK_SCHEDULED, "nextDelay");
  private static final long CONTROL = Fields.offset(ThreadPoolExecutor.class, "ctl");
  private static final long RUN_STATE = Fields.offset(ForkJoinPool.class, "runState");
  private static final int POOL_SHUTDOWN = Fields.constant(ThreadPoolExecutor.class, "SHUTDOWN");
  private static final int POOL_STOP = Fields.constant(ThreadPoolExecutor.class, "STOP");
  private static final int WORKER_COUNT = Fields.constant(ThreadPoolExecutor.class, "COUNT_MASK");
  private static final long FORK_SHUTDOWN = Fields.longConstant(ForkJoinPool.class, "SHUTDOWN");
  private static final long FORK_POOL = Fields.offset(ForkJoinWorkerThread.class, "pool");

  private Pools() {}

  /** The pool of a fork-join worker. */
  public static ForkJoinPool poolOf(ForkJoinWorkerThread worker) {
    return (ForkJoinPool) Fields.part(worker, FORK_POOL);
  }

  /** The threads of a thread-per-task executor or of a structured scope. Else null. */
  public static @Nullable Set<?> threadsOf(Object group) {
    if (PER_TASK.isInstance(group)) {
      return (Set<?>) Fields.part(group, PER_TASK_THREADS);
    }
    return FLOCK.isInstance(group) ? (Set<?>) Fields.part(group, FLOCK_THREADS) : null;
  }

  /**
   * Tells whether the group ends once its tasks have. Waiting for an executor that nobody has shut
   * down is waiting for the shutdown, which its workers cannot bring about.
   */
  public static boolean isEnding(Object group) {
    if (group instanceof ThreadPoolExecutor) {
      return ((AtomicInteger) Fields.part(group, CONTROL)).get() >= POOL_SHUTDOWN;
    } else if (group instanceof ForkJoinPool) {
      // The common pool never ends, and its awaitTermination waits for it to be idle.
      return group == ForkJoinPool.commonPool()
          || (Fields.UNSAFE.getLongVolatile(group, RUN_STATE) & FORK_SHUTDOWN) != 0;
    }
    return !PER_TASK.isInstance(group) || ((ExecutorService) group).isShutdown();
  }

  /** The checks of {@code getTask}: the pool has not been stopped, and has no worker too many. */
  public static boolean letsWorkersTake(ThreadPoolExecutor pool) {
    int control = ((AtomicInteger) Fields.part(pool, CONTROL)).get();
    return control < POOL_STOP
        && (control & WORKER_COUNT) <= Fields.UNSAFE.getIntVolatile(pool, PoolQueues.MAX_SIZE);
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
    return SCHEDULED.isInstance(work) || FORK_SCHEDULED.isInstance(work);
  }

  /** Tells whether the work is a fork-join pool's, and runs again and again. */
  public static boolean isPeriodic(Object work) {
    return FORK_SCHEDULED.isInstance(work) && Fields.UNSAFE.getLong(work, NEXT_DELAY) != 0;
  }

  /** Tells whether the work waits for its time rather than for a worker. */
  public static boolean isDelayed(@Nullable Object work) {
    if (work != null && FORK_SCHEDULED.isInstance(work)) {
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
    String factory = Fields.part(pool, FORK_FACTORY).getClass().getName();
    return factory.startsWith("java.lang.VirtualThread");
  }
}
