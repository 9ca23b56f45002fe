package dev.sponsor.jdk;

import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.AbstractQueuedLongSynchronizer;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.function.Function;
import java.util.stream.Stream;
import jdk.internal.vm.Continuation;
import org.jspecify.annotations.Nullable;

/**
 * Reads, from the JDK's own state, what the hooks would have noted had they been there.
 *
 * <p>It takes no lock and calls none of the program's code. Fields are looked up at each call, so
 * that start-up pays for none of them.
 */
public final class Inspection {
  private static final String CONCURRENT = "java.util.concurrent.";
  private static final String FUTURE = CONCURRENT + "CompletableFuture";
  private static final String READ_WRITE = CONCURRENT + "locks.ReentrantReadWriteLock$Sync";
  private static final String VIRTUAL = "java.lang.VirtualThread";
  private static final String THREAD = "java.lang.Thread";

  // A list that changes while it is read could lead anywhere.
  private static final int LONGEST_LIST = 1_000_000;

  /**
   * An object in a local variable.
   *
   * @param type the class of the frame's method
   * @param value the object
   */
  public record Local(String type, Object value) {}

  private Inspection() {}

  /** Tells whether a static field of that class has been given an object. */
  public static boolean isSet(Class<?> type, String field) {
    return Fields.read(type, Fields.offset(type, field)) != null;
  }

  /** What the thread was given to run. */
  public static @Nullable Object body(Thread thread) {
    if (!VirtualThreads.isContinuation(thread)) {
      return read(read(thread, THREAD, "holder"), THREAD + "$FieldHolder", "task");
    }
    Object wrapper = read(read(thread, VIRTUAL, "cont"), Continuation.class.getName(), "target");
    return read(wrapper, VIRTUAL + "$VThreadContinuation$1", "val$task");
  }

  /** The thread-per-task executor that started the thread, if one did. */
  public static @Nullable Object executorOf(Thread thread) {
    Object container = read(thread, THREAD, "container");
    return is(container, CONCURRENT + "ThreadPerTaskExecutor") ? container : null;
  }

  /** What those park on who wait for a virtual thread or an executor to end. */
  public static @Nullable Object endSignal(Object group) {
    if (group instanceof ThreadPoolExecutor) {
      return read(group, ThreadPoolExecutor.class.getName(), "termination");
    }
    Object latch =
        group instanceof Thread
            ? read(group, VIRTUAL, "termination")
            : read(group, CONCURRENT + "ThreadPerTaskExecutor", "terminationSignal");
    return latch instanceof CountDownLatch known ? Synchronizers.of(known) : null;
  }

  /** The sync of the lock that the blocker is a condition of, if it is one. */
  public static @Nullable Object lockOf(Object blocker) {
    boolean condition =
        blocker instanceof AbstractQueuedSynchronizer.ConditionObject
            || blocker instanceof AbstractQueuedLongSynchronizer.ConditionObject;
    Class<?> type = blocker.getClass();
    return condition && type.getClassLoader() == null
        ? read(blocker, type.getName(), "this$0")
        : null;
  }

  /** The threads in the queue of a sync. */
  public static List<Thread> queuedFor(Object sync) {
    List<Thread> threads = new ArrayList<>();
    WaitQueue queue = WaitQueue.of(sync);
    Object node = queue == null ? null : Fields.read(sync, queue.tail());
    for (int i = 0; queue != null && node != null && i < LONGEST_LIST; i++) {
      Thread waiter = queue.waiterOf(node);
      if (waiter != null) {
        threads.add(waiter);
      }
      node = Fields.read(node, queue.prev());
    }
    return threads;
  }

  /** The reader that found a read-write lock free, while it holds it. It may have ended. */
  public static @Nullable Thread firstReader(Object sync) {
    return (Thread) read(sync, READ_WRITE, "firstReader");
  }

  /** Tells whether a live thread holds the read lock of that sync. */
  public static boolean reads(Thread thread, Object sync) {
    String map = "java.lang.ThreadLocal$ThreadLocalMap";
    if (read(read(thread, THREAD, "threadLocals"), map, "table") instanceof Object[] entries) {
      Object key = read(sync, READ_WRITE, "readHolds");
      for (Object entry : entries) {
        if (entry instanceof Reference<?> reference && reference.get() == key) {
          Object holds = read(entry, map + "$Entry", "value");
          long count = Fields.offset(READ_WRITE + "$HoldCounter", "count");
          if (holds != null && Fields.UNSAFE.getInt(holds, count) > 0) {
            return true;
          }
        }
      }
    }
    return firstReader(sync) == thread;
  }

  /** The stages that depend on a future, and what its waiters are parked on. */
  public static List<Object> dependents(CompletableFuture<?> future) {
    List<Object> found = new ArrayList<>();
    Object next = read(future, FUTURE, "stack");
    while (next != null && found.size() < LONGEST_LIST) {
      Object base = read(next, FUTURE + "$CoCompletion", "base");
      found.add(base != null ? base : next);
      next = read(next, FUTURE + "$Completion", "next");
    }
    return found;
  }

  /** Tells whether the stage is there to cancel a time-out on its source. */
  public static boolean cancelsTimeOut(Object stage) {
    return is(read(stage, FUTURE + "$UniWhenComplete", "fn"), FUTURE + "$Canceller");
  }

  /**
   * The objects in the frames of {@link CompletableFuture}'s own code on a thread's stack. Only an
   * unmounted virtual thread shows them; for any other thread the list is empty.
   */
  public static List<Local> localsOfFutures(Thread thread) {
    if (!(read(thread, VIRTUAL, "cont") instanceof Continuation continuation)) {
      return List.of();
    }
    StackWalker walker = continuation.stackWalker();
    Fields.UNSAFE.putReference(
        walker,
        Fields.offset(StackWalker.class, "extendedOption"),
        Fields.type("java.lang.StackWalker$ExtendedOption").getEnumConstants()[0]);
    if (!VirtualThreads.freeze(thread)) {
      return List.of();
    }
    try {
      return walker.walk(new LocalsOfFutures());
    } finally {
      VirtualThreads.thaw(thread);
    }
  }

  private static final class LocalsOfFutures
      implements Function<Stream<StackWalker.StackFrame>, List<Local>> {
    @Override
    public List<Local> apply(Stream<StackWalker.StackFrame> frames) {
      List<Local> found = new ArrayList<>();
      for (Iterator<StackWalker.StackFrame> each = frames.iterator(); each.hasNext(); ) {
        StackWalker.StackFrame frame = each.next();
        if (frame.getClassName().startsWith(FUTURE)
            && read(frame, "java.lang.LiveStackFrameInfo", "locals") instanceof Object[] values) {
          for (Object value : values) {
            if (value != null) {
              found.add(new Local(frame.getClassName(), value));
            }
          }
        }
      }
      return found;
    }
  }

  private static boolean is(@Nullable Object object, String type) {
    return object != null && object.getClass().getName().equals(type);
  }

  /** The field of an object, or null if the object is not of the type that declares it. */
  private static @Nullable Object read(@Nullable Object holder, String type, String field) {
    Class<?> declarer = holder == null ? null : holder.getClass();
    while (declarer != null && !declarer.getName().equals(type)) {
      declarer = declarer.getSuperclass();
    }
    return holder == null || declarer == null
        ? null
        : Fields.read(holder, Fields.offset(declarer, field));
  }
}
