package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.readNamed;
import static dev.sponsor.jdk.JdkRelease.RUNNING;

import java.lang.ref.Reference;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.AbstractQueuedLongSynchronizer;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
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
  private static final String THREAD = "java.lang.Thread";
  private static final String COMMANDS = "com.sun.management.internal.";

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
    return Fields.readStatic(type, field) != null;
  }

  /**
   * Runs a command of {@code jcmd} in this JVM, with no MBean server, and returns what it prints.
   * It fails without the module {@code jdk.management}.
   */
  public static String diagnosticCommand(String command) throws ReflectiveOperationException {
    // This loads the native library.
    Class.forName(COMMANDS + "PlatformMBeanProviderImpl");
    Class<?> type = Class.forName(COMMANDS + "DiagnosticCommandImpl");
    Method execute = type.getDeclaredMethod("executeDiagnosticCommand", String.class);
    execute.setAccessible(true);
    return (String) execute.invoke(Fields.UNSAFE.allocateInstance(type), command);
  }

  /** The shutdown hooks that have yet to be started. */
  public static List<Thread> shutdownHooks() {
    Class<?> type = Fields.type("java.lang.ApplicationShutdownHooks");
    Object map = Fields.readStatic(type, "hooks");
    List<Thread> hooks = new ArrayList<>();
    if (readNamed(map, "java.util.IdentityHashMap", "table") instanceof Object[] table) {
      for (int key = 0; key < table.length; key += 2) {
        if (table[key] instanceof Thread hook) {
          hooks.add(hook);
        }
      }
    }
    return hooks;
  }

  /** What the thread was given to run. */
  public static @Nullable Object body(Thread thread) {
    return RUNNING.body(thread);
  }

  /** The thread-per-task executor that started the thread, if one did. */
  public static @Nullable Object executorOf(Thread thread) {
    return RUNNING.executorOf(thread);
  }

  /** What those park on who wait for a virtual thread or an executor to end. */
  public static @Nullable Object endSignal(Object group) {
    if (group instanceof ThreadPoolExecutor) {
      return readNamed(group, ThreadPoolExecutor.class.getName(), "termination");
    }
    return RUNNING.endLatch(group) instanceof CountDownLatch latch ? Synchronizers.of(latch) : null;
  }

  /** The sync of the lock that the blocker is a condition of, if it is one. */
  public static @Nullable Object lockOf(Object blocker) {
    boolean condition =
        blocker instanceof AbstractQueuedSynchronizer.ConditionObject
            || blocker instanceof AbstractQueuedLongSynchronizer.ConditionObject;
    Class<?> type = blocker.getClass();
    return condition && type.getClassLoader() == null
        ? readNamed(blocker, type.getName(), "this$0")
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
    return (Thread) readNamed(sync, READ_WRITE, "firstReader");
  }

  /** Tells whether a live thread holds the read lock of that sync. */
  public static boolean reads(Thread thread, Object sync) {
    String map = "java.lang.ThreadLocal$ThreadLocalMap";
    if (readNamed(readNamed(thread, THREAD, "threadLocals"), map, "table")
        instanceof Object[] entries) {
      Object key = readNamed(sync, READ_WRITE, "readHolds");
      for (Object entry : entries) {
        if (entry instanceof Reference<?> reference && reference.get() == key) {
          Object holds = readNamed(entry, map + "$Entry", "value");
          long count = Fields.offset(READ_WRITE + "$HoldCounter", "count", int.class);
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
    Object next = readNamed(future, FUTURE, "stack");
    while (next != null && found.size() < LONGEST_LIST) {
      Object base = readNamed(next, FUTURE + "$CoCompletion", "base");
      found.add(base != null ? base : next);
      next = readNamed(next, FUTURE + "$Completion", "next");
    }
    return found;
  }

  /** Tells whether the stage is there to cancel a time-out on its source. */
  public static boolean cancelsTimeOut(Object stage) {
    Object action = readNamed(stage, FUTURE + "$UniWhenComplete", "fn");
    return action != null && action.getClass().getName().equals(FUTURE + "$Canceller");
  }

  /**
   * The objects in the frames of {@link CompletableFuture}'s own code on a thread's stack. Only an
   * unmounted virtual thread shows them; for any other thread the list is empty.
   */
  public static List<Local> localsOfFutures(Thread thread) {
    return RUNNING.localsOfFutures(thread);
  }
}
