package dev.sponsor.jdk.v17;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.ThreadInfoReader;
import dev.sponsor.jdk.patches.Patch;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ForkJoinPool;
import org.jspecify.annotations.Nullable;

/** The threads and executors of JDK 17. {@link JdkRelease} finds this class by its name. */
final class Jdk17 extends WithoutVirtualThreads {
  private static final long STATUS = Fields.offset(Thread.class, "threadStatus", int.class);
  private static final long BODY = Fields.offset(Thread.class, "target");

  private static final long FORK_MODE = Fields.offset(ForkJoinPool.class, "mode", int.class);
  private static final int FORK_SHUTDOWN = Fields.constant(ForkJoinPool.class, "SHUTDOWN");

  private static final Class<?> ACCESSOR =
      Fields.type("jdk.internal.reflect.NativeMethodAccessorImpl");
  private static final long ACCESSED = Fields.offset(ACCESSOR, "method");
  private static final long GENERATED = Fields.offset(ACCESSOR, "generated", int.class);
  // Reflection hides the fields of Method.
  private static final long OF_METHOD = UNSAFE.objectFieldOffset(Method.class, "methodAccessor");

  /** A harmless race: it is looked up again. */
  private static volatile @Nullable Method getThreads;

  @Override
  public Map<String, List<Patch>> patchesForReading() {
    Map<String, List<Patch>> table = new HashMap<>();
    Jdk17Patches.addForReading(table);
    return table;
  }

  @Override
  protected void addPatches(Map<String, List<Patch>> table) {
    Jdk17Patches.addTo(table);
  }

  @Override
  public boolean sleepsNatively() {
    return true;
  }

  @Override
  @SuppressWarnings("removal") // It still works in this release.
  public @Nullable String obstacle() {
    return System.getSecurityManager() == null
        ? null
        : "this JVM has a security manager, and Sponsor does not work under one";
  }

  @Override
  protected void keepFromInflating(Method method) {
    try {
      // After 15 calls an accessor generates its successor, unless it seems to have done so.
      Object accessor = UNSAFE.allocateInstance(ACCESSOR);
      UNSAFE.putReference(accessor, ACCESSED, method);
      UNSAFE.putInt(accessor, GENERATED, 1);
      UNSAFE.putReferenceVolatile(method, OF_METHOD, accessor);
    } catch (InstantiationException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  protected String lockField() {
    return "blockerLock";
  }

  @Override
  protected int status(Thread thread) {
    return UNSAFE.getIntVolatile(thread, STATUS);
  }

  @Override
  protected Thread[] platformThreads() {
    try {
      // The public ways take the monitors of thread groups, or read every stack.
      Method method =
          getThreads != null ? getThreads : Fields.openMethod(Thread.class.getName(), "getThreads");
      getThreads = method;
      return (Thread[]) method.invoke(null);
    } catch (ReflectiveOperationException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw new IllegalStateException(e);
    }
  }

  @Override
  protected boolean isShutDown(Object group) {
    return !(group instanceof ForkJoinPool)
        || (UNSAFE.getIntVolatile(group, FORK_MODE) & FORK_SHUTDOWN) != 0;
  }

  @Override
  protected boolean isScheduledFork(@Nullable Object work) {
    return false;
  }

  @Override
  protected boolean isPeriodic(Object work) {
    return false;
  }

  @Override
  protected Class<?> transferNodeType() {
    return Fields.type("java.util.concurrent.LinkedTransferQueue$Node");
  }

  @Override
  protected boolean isArchiving() {
    // It has no AOT cache, and itself refuses to write an archive with an agent.
    return false;
  }

  @Override
  public @Nullable NativeFunction link(String function) {
    return IncubatorDowncall.link(function);
  }

  @Override
  protected @Nullable MonitorView monitorsOf(Thread thread, @Nullable Object waitHint) {
    return ThreadInfoReader.read(List.of(thread), true).get(0);
  }

  @Override
  protected List<@Nullable MonitorView> monitorsOf(List<Thread> threads) {
    return ThreadInfoReader.read(threads, true);
  }

  @Override
  protected boolean namesHolders() {
    return true;
  }

  @Override
  protected @Nullable MonitorView glance(Thread thread, @Nullable Object waitHint) {
    return ThreadInfoReader.read(List.of(thread), false).get(0);
  }

  @Override
  protected @Nullable Object body(Thread thread) {
    return Fields.read(thread, BODY);
  }
}
