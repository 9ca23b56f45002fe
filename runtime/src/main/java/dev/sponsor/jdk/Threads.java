package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.UNSAFE;
import static dev.sponsor.jdk.JdkRelease.RUNNING;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import jdk.internal.misc.InnocuousThread;
import jdk.internal.misc.VM;
import jdk.internal.vm.annotation.ForceInline;
import org.jspecify.annotations.Nullable;

/** What a thread of either kind is doing, and where its task is kept. */
public final class Threads {
  /** What a thread is doing, in more detail than {@link Thread.State}. */
  public enum Activity {
    /** Running, ready to run, or in native code. */
    RUNNABLE,
    /** Parked or sleeping. */
    PARKED,
    /** Waiting to enter a monitor. */
    ENTERING,
    /** In {@code Object.wait}, and not yet notified. */
    IN_WAIT,
    /** Not started, or ended. */
    NOT_ALIVE
  }

  /**
   * Keeps a platform thread from ending while its stack is read, which can crash the JVM. What is
   * {@linkplain Threads#attach attached} to a thread implements it.
   */
  public interface ExitGuard {
    /** Keeps the thread alive until {@link #letGo}. False if it is too late for that. */
    boolean hold();

    /** Undoes a successful {@link #hold}. */
    void letGo();
  }

  static final ThreadGroup ROOT_GROUP = rootGroup();

  // Any object will do in this field. With the task there, finding it is one read for both kinds of
  // thread, and it lives just as long as its thread.
  private static final long SLOT = Fields.offset(Thread.class, RUNNING.lockField());
  private static final long INTERRUPTED = Fields.offset(Thread.class, "interrupted", boolean.class);

  private static final long ID = Fields.offset(Thread.class, "tid", long.class);

  // The bits of a platform thread's status, from the JVM TI specification.
  private static final int STATUS_ALIVE = 0x1;
  private static final int STATUS_RUNNABLE = 0x4;
  private static final int STATUS_IN_OBJECT_WAIT = 0x100;
  private static final int STATUS_BLOCKED = 0x400;

  private Threads() {}

  /** What {@link #attach} stored, or some other object. Nobody may synchronize on it. */
  @ForceInline // The JIT would leave a call in loops that were compiled while polls were closed.
  public static Object attachment(Thread thread) {
    return UNSAFE.getReference(thread, SLOT);
  }

  /** Stores an object in a thread that is still being constructed. */
  public static void attach(Thread thread, Object attachment) {
    UNSAFE.putReference(thread, SLOT, attachment);
  }

  /** Stores an object in a thread that may be running, unless somebody else just did. */
  public static boolean attachLate(Thread thread, Object previous, Object attachment) {
    Pinning.enterShallow();
    try {
      synchronized (previous) {
        return UNSAFE.compareAndSetReference(thread, SLOT, previous, attachment);
      }
    } finally {
      Pinning.exit();
    }
  }

  /** Tells whether the thread is virtual. */
  @ForceInline
  public static boolean isVirtual(Thread thread) {
    return RUNNING.isVirtual(thread);
  }

  /** The thread's number, or 0 while it is being constructed. {@code getId} may be overridden. */
  public static long id(Thread thread) {
    return UNSAFE.getLong(thread, ID);
  }

  /** The platform thread under the current thread. */
  public static Thread currentCarrier() {
    return RUNNING.currentCarrier();
  }

  /** Offers the current core to other threads of the system. A virtual thread stays mounted. */
  public static void offerCore() {
    if (currentCarrier() == Thread.currentThread()) {
      Thread.yield();
    } else {
      // The permit that this may use up is the carrier's, which means nothing while it is busy.
      UNSAFE.park(false, 1);
    }
  }

  /** Tells whether a platform thread belongs to the JVM, the JDK or the agent. */
  public static boolean isInfrastructure(Thread thread) {
    return thread instanceof OwnThread
        || RUNNING.isCarrier(thread)
        || thread instanceof InnocuousThread
        || thread.getThreadGroup() == ROOT_GROUP;
  }

  /** What the thread is doing. Takes no lock, unlike {@link Thread#getState}. */
  public static Activity activity(Thread thread) {
    if (VirtualThreads.isContinuation(thread)) {
      return RUNNING.virtualActivity(thread);
    }
    return activityOf(RUNNING.status(thread));
  }

  /** What a platform thread with that status is doing. */
  static Activity activityOf(int status) {
    if ((status & STATUS_ALIVE) == 0) {
      return Activity.NOT_ALIVE;
    } else if ((status & STATUS_RUNNABLE) != 0) {
      return Activity.RUNNABLE;
    } else if ((status & STATUS_BLOCKED) != 0) {
      return Activity.ENTERING;
    }
    return (status & STATUS_IN_OBJECT_WAIT) != 0 ? Activity.IN_WAIT : Activity.PARKED;
  }

  /** What {@link Thread#getState} gives, where the program has not overridden it. */
  public static Thread.State state(Thread thread) {
    return isVirtual(thread) ? thread.getState() : VM.toThreadState(RUNNING.status(thread));
  }

  /** What {@link Thread#isInterrupted} gives, where the program has not overridden it. */
  public static boolean isInterrupted(Thread thread) {
    return UNSAFE.getBooleanVolatile(thread, INTERRUPTED);
  }

  /** What the current thread has said that it is about to park on. */
  public static @Nullable Object currentBlocker() {
    return LockSupport.getBlocker(Thread.currentThread());
  }

  /** The live platform threads. */
  public static Thread[] platformThreads() {
    return RUNNING.platformThreads();
  }

  /** Every thread that the JDK tracks. Slow, and it loads classes. */
  public static List<Thread> all() {
    List<Thread> threads = new ArrayList<>();
    Collections.addAll(threads, platformThreads());
    RUNNING.addVirtualThreads(threads, null);
    return threads;
  }

  /** The virtual threads that the JDK tracks, and that pass the test. It is as slow. */
  public static List<Thread> virtualThreads(Predicate<Thread> test) {
    List<Thread> threads = new ArrayList<>();
    RUNNING.addVirtualThreads(threads, test);
    return threads;
  }

  private static ThreadGroup rootGroup() {
    ThreadGroup group = Thread.currentThread().getThreadGroup();
    while (group.getParent() != null) {
      group = group.getParent();
    }
    return group;
  }

  /** Gives each of two threads the other's thread-locals. Neither may use them meanwhile. */
  public static void swapThreadLocals(Thread one, Thread other) {
    for (String field : List.of("threadLocals", "inheritableThreadLocals")) {
      long offset = Fields.offset(Thread.class, field);
      Object first = Fields.read(one, offset);
      UNSAFE.putReferenceVolatile(one, offset, Fields.read(other, offset));
      UNSAFE.putReferenceVolatile(other, offset, first);
    }
  }
}
