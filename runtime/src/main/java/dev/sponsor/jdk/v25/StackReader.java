package dev.sponsor.jdk.v25;

import static dev.sponsor.jdk.Fields.UNSAFE;
import static dev.sponsor.jdk.Fields.readNamed;

import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.Inspection.Local;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.MonitorView.Held;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import jdk.internal.vm.Continuation;
import org.jspecify.annotations.Nullable;

/**
 * Reads the monitors and the locals on another thread's stack. JDK 25.0.3 crashes if a virtual
 * thread unmounts, or a platform thread ends, meanwhile. So the thread is kept from doing either.
 */
final class StackReader {
  private static final Class<?> SNAPSHOT = Fields.type("jdk.internal.vm.ThreadSnapshot");
  private static final Class<?> LOCK = Fields.type("jdk.internal.vm.ThreadSnapshot$ThreadLock");
  private static final long STACK = Fields.offset(SNAPSHOT, "stackTrace");
  private static final long LOCKS = Fields.offset(SNAPSHOT, "locks");
  private static final long BLOCKER = Fields.offset(SNAPSHOT, "blockerObject");
  private static final long BLOCKER_TYPE = Fields.offset(SNAPSHOT, "blockerTypeOrdinal", int.class);
  private static final long LOCK_OBJECT = Fields.offset(LOCK, "obj");
  private static final long LOCK_TYPE = Fields.offset(LOCK, "typeOrdinal", int.class);
  private static final long LOCK_DEPTH = Fields.offset(LOCK, "depth", int.class);
  private static final int TYPE_LOCKED = 0;
  private static final int TYPE_PARK_BLOCKER = 0;
  private static final Method CREATE = createMethod();

  private StackReader() {}

  static @Nullable MonitorView monitorsOf(Thread thread, @Nullable Object waitHint) {
    if (!VirtualThreads.isContinuation(thread)) {
      return thread.isAlive() ? readPlatform(thread, waitHint) : null;
    }
    if (!VirtualThreadStates.freeze(thread)) {
      return null;
    }
    try {
      return read(thread, waitHint);
    } finally {
      VirtualThreadStates.thaw(thread);
    }
  }

  private static @Nullable MonitorView readPlatform(Thread thread, @Nullable Object waitHint) {
    if (!(Threads.attachment(thread) instanceof Threads.ExitGuard guard)) {
      // With no hooks in the JVM, the one look at each thread is as safe as a thread dump.
      return read(thread, waitHint);
    }
    if (!guard.hold()) {
      return null;
    }
    try {
      return read(thread, waitHint);
    } finally {
      guard.letGo();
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
    return new MonitorView(stack, wanted, inWait, held, null);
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

  static List<Local> localsOfFutures(Thread thread) {
    if (!(readNamed(thread, "java.lang.VirtualThread", "cont")
        instanceof Continuation continuation)) {
      return List.of();
    }
    StackWalker walker = continuation.stackWalker();
    Fields.UNSAFE.putReference(
        walker,
        Fields.offset(StackWalker.class, "extendedOption"),
        Fields.type("java.lang.StackWalker$ExtendedOption").getEnumConstants()[0]);
    if (!VirtualThreadStates.freeze(thread)) {
      return List.of();
    }
    try {
      return walker.walk(new LocalsOfFutures());
    } finally {
      VirtualThreadStates.thaw(thread);
    }
  }

  private static final class LocalsOfFutures
      implements Function<Stream<StackWalker.StackFrame>, List<Local>> {
    @Override
    public List<Local> apply(Stream<StackWalker.StackFrame> frames) {
      List<Local> found = new ArrayList<>();
      for (Iterator<StackWalker.StackFrame> each = frames.iterator(); each.hasNext(); ) {
        StackWalker.StackFrame frame = each.next();
        if (frame.getClassName().startsWith(CompletableFuture.class.getName())
            && readNamed(frame, "java.lang.LiveStackFrameInfo", "locals")
                instanceof Object[] values) {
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
}
