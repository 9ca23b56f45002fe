package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.UNSAFE;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The monitors that one thread holds and wants, as the JVM sees them.
 *
 * @param stack the thread's frames, innermost first
 * @param wanted the monitor that it is entering or waiting in, if any
 * @param inWait whether it is inside {@code Object.wait}, notified or not
 * @param held the monitors that it holds, innermost first
 */
@SuppressWarnings("ArrayRecordComponent") // The JVM's own array, and views are never compared.
public record MonitorView(
    StackTraceElement[] stack, @Nullable Object wanted, boolean inWait, List<Held> held) {

  /**
   * A held monitor.
   *
   * @param monitor the object
   * @param frame the index in the stack of the frame that entered it
   */
  public record Held(Object monitor, int frame) {}

  private static final Class<?> SNAPSHOT = Fields.type("jdk.internal.vm.ThreadSnapshot");
  private static final Class<?> LOCK = Fields.type("jdk.internal.vm.ThreadSnapshot$ThreadLock");
  private static final long STACK = Fields.offset(SNAPSHOT, "stackTrace");
  private static final long LOCKS = Fields.offset(SNAPSHOT, "locks");
  private static final long BLOCKER = Fields.offset(SNAPSHOT, "blockerObject");
  private static final long BLOCKER_TYPE = Fields.offset(SNAPSHOT, "blockerTypeOrdinal");
  private static final long LOCK_OBJECT = Fields.offset(LOCK, "obj");
  private static final long LOCK_TYPE = Fields.offset(LOCK, "typeOrdinal");
  private static final long LOCK_DEPTH = Fields.offset(LOCK, "depth");
  private static final int TYPE_LOCKED = 0;
  private static final int TYPE_PARK_BLOCKER = 0;
  private static final Method CREATE = createMethod();

  /**
   * Looks at a thread, from a platform thread. Returns null for one that has ended, and for a
   * virtual thread that is mounted: JDK 25.0.3 crashes if it unmounts while it is being looked at.
   *
   * @param waitHint the monitor that the thread last called {@code wait} on, if that is known; the
   *     JVM does not know once {@code wait} is compiled
   */
  public static @Nullable MonitorView of(Thread thread, @Nullable Object waitHint) {
    if (!VirtualThreads.isContinuation(thread)) {
      return thread.isAlive() ? readPlatform(thread, waitHint) : null;
    }
    if (!VirtualThreads.freeze(thread)) {
      return null;
    }
    try {
      return read(thread, waitHint);
    } finally {
      VirtualThreads.thaw(thread);
    }
  }

  private static @Nullable MonitorView readPlatform(Thread thread, @Nullable Object waitHint) {
    if (!(Threads.attachment(thread) instanceof ThreadExitGuard lifeline)) {
      // With no hooks in the JVM, the one look at each thread is as safe as a thread dump.
      return read(thread, waitHint);
    }
    if (!lifeline.hold()) {
      return null;
    }
    try {
      return read(thread, waitHint);
    } finally {
      lifeline.letGo();
    }
  }

  private static @Nullable MonitorView read(Thread thread, @Nullable Object waitHint) {
    Object snapshot;
    try {
      snapshot = CREATE.invoke(null, thread);
    } catch (ReflectiveOperationException e) {
      // Only running out of memory or stack gets here. The caller looks again later.
      return null;
    }
    if (snapshot == null || !(Fields.read(snapshot, STACK) instanceof StackTraceElement[] stack)) {
      return null;
    }
    List<Held> held = locks(snapshot);
    boolean inWait = stack.length > 0 && stack[0].getMethodName().equals("wait0");
    boolean parked = UNSAFE.getInt(snapshot, BLOCKER_TYPE) == TYPE_PARK_BLOCKER;
    Object wanted = parked ? null : Fields.read(snapshot, BLOCKER);
    if (inWait && wanted == null && !held.isEmpty()) {
      wanted = held.getFirst().monitor();
      for (Held lock : held) {
        if (lock.monitor() == waitHint) {
          wanted = waitHint;
        }
      }
    }
    // The JVM lists a monitor that wait has given up as if it were still held.
    for (int i = held.size() - 1; i >= 0; i--) {
      if (held.get(i).monitor() == wanted) {
        held.remove(i);
      }
    }
    return new MonitorView(stack, wanted, inWait, held);
  }

  private static List<Held> locks(Object snapshot) {
    List<Held> held = new ArrayList<>();
    if (Fields.read(snapshot, LOCKS) instanceof Object[] locks) {
      for (Object lock : locks) {
        Object monitor = Fields.read(lock, LOCK_OBJECT);
        if (monitor != null && UNSAFE.getInt(lock, LOCK_TYPE) == TYPE_LOCKED) {
          held.add(new Held(monitor, UNSAFE.getInt(lock, LOCK_DEPTH)));
        }
      }
    }
    return held;
  }

  private static Method createMethod() {
    try {
      Method create = SNAPSHOT.getDeclaredMethod("create", Thread.class);
      create.setAccessible(true);
      return create;
    } catch (NoSuchMethodException e) {
      throw new IllegalStateException("this JDK has no ThreadSnapshot.create", e);
    }
  }
}
