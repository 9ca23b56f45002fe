package dev.sponsor.jdk;

import dev.sponsor.jdk.patches.CommonPatches;
import dev.sponsor.jdk.patches.Patch;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What differs among the JDK's releases. Release N implements it as {@code vN.JdkN}, with static
 * fields only. A method with no comment is described at its namesake, in the class named above it.
 */
public abstract class JdkRelease {
  /** The running release. It is a constant, so the JIT calls and inlines its methods directly. */
  public static final JdkRelease RUNNING = load(Runtime.version().feature());

  /** For the releases. */
  protected JdkRelease() {}

  /** The patches of each class, by internal name, in a new map. */
  public final Map<String, List<Patch>> patches(boolean ordersConnections) {
    Map<String, List<Patch>> table = patchesForReading();
    CommonPatches.addTo(table, ordersConnections);
    addPatches(table);
    return table;
  }

  /** Those of them that {@link MonitorView} needs, in a new map. */
  public abstract Map<String, List<Patch>> patchesForReading();

  /** Adds the patches that other releases do not get. */
  protected abstract void addPatches(Map<String, List<Patch>> table);

  /**
   * Tells whether {@code Thread.sleep} and {@code yield} can be hooked only where they are called.
   */
  public abstract boolean sleepsNatively();

  /** Why the agent cannot work in this JVM, if it cannot. */
  public abstract @Nullable String obstacle();

  // Fields

  /** Sees to it that calling a native method by reflection never generates a class. */
  protected abstract void keepFromInflating(Method method);

  // Threads

  /** The name of a field of {@link Thread} on whose value the JDK only ever synchronizes. */
  protected abstract String lockField();

  /** A platform thread's status, in the bits of the JVM TI specification. */
  protected abstract int status(Thread thread);

  /** What a thread of the {@link #continuationType} is doing. */
  protected abstract Threads.Activity virtualActivity(Thread thread);

  /** Tells whether the thread is a carrier of the JDK's own scheduler. */
  protected abstract boolean isCarrier(Thread thread);

  protected abstract boolean isVirtual(Thread thread);

  protected abstract Thread currentCarrier();

  protected abstract Thread[] platformThreads();

  /** Adds the virtual threads that the JDK tracks, or those of them that pass a test. */
  protected abstract void addVirtualThreads(List<Thread> threads, @Nullable Predicate<Thread> test);

  // VirtualThreads

  /** The class of the threads that a scheduler mounts on carriers. */
  protected abstract Class<?> continuationType();

  protected abstract boolean areQueuedInJdk();

  protected abstract boolean areAllTracked();

  protected abstract ForkJoinPool defaultScheduler();

  protected abstract Executor scheduler(Thread thread);

  protected abstract void setScheduler(Thread thread, Executor scheduler);

  protected abstract Runnable continuation(Thread thread);

  protected abstract @Nullable Thread carrier(Thread thread);

  /** The virtual thread that a platform thread carries, if any. */
  protected abstract @Nullable Thread mountedOn(Thread carrier);

  protected abstract boolean isUnblocked(Thread thread);

  protected abstract boolean isAtMonitor(Thread thread);

  protected abstract boolean unblock(Thread thread);

  // Pinning

  /** Keeps the current thread on its carrier until the matching {@link #unpin}. */
  protected abstract void pin();

  protected abstract void unpin();

  // Pools

  protected abstract @Nullable Set<?> threadsOf(Object group);

  /** Tells whether any group but a thread pool has been shut down, or needs no shutdown to end. */
  protected abstract boolean isShutDown(Object group);

  /** Tells whether the work is a fork-join pool's, and was scheduled with a delay. */
  protected abstract boolean isScheduledFork(@Nullable Object work);

  protected abstract boolean isPeriodic(Object work);

  protected abstract boolean isVirtualThreadScheduler(ForkJoinPool pool);

  // Futures

  /** The thread that was made for the future, if a thread-per-task executor made both. */
  protected abstract @Nullable Thread threadMadeFor(Object future);

  /** What is inside the work, if that is a thread-per-task executor's wrapper. */
  protected abstract @Nullable Object wrappedPerTask(Object work);

  // Blockers

  /** The class of the nodes of a {@code LinkedTransferQueue}. */
  protected abstract Class<?> transferNodeType();

  // Classes

  protected abstract boolean isArchiving();

  // The package linux

  /** A C function that takes up to five integers or addresses, and returns an {@code int}. */
  public interface NativeFunction {
    /** Calls it, through a method handle. */
    int invoke(long first, long second, long third, long fourth, long fifth) throws Throwable;

    /** Calls it. On 64-bit Linux a function does not notice arguments that it has no use for. */
    default int call(long first, long second, long third, long fourth, long fifth) {
      try {
        return invoke(first, second, third, fourth, fifth);
      } catch (RuntimeException | Error e) {
        throw e;
      } catch (Throwable e) {
        throw new IllegalStateException(e);
      }
    }

    /** The same with three. */
    default int call(long first, long second, long third) {
      return call(first, second, third, 0, 0);
    }
  }

  /** A function of the C library, or null if it cannot be called. This loads classes. */
  public abstract @Nullable NativeFunction link(String function);

  // MonitorView

  /** See {@link MonitorView#of}. */
  protected abstract @Nullable MonitorView monitorsOf(Thread thread, @Nullable Object waitHint);

  /** See {@link MonitorView#ofAll}. */
  protected List<@Nullable MonitorView> monitorsOf(List<Thread> threads) {
    List<@Nullable MonitorView> views = new ArrayList<>(threads.size());
    for (Thread thread : threads) {
      views.add(monitorsOf(thread, null));
    }
    return views;
  }

  protected abstract boolean namesHolders();

  protected abstract @Nullable MonitorView glance(Thread thread, @Nullable Object waitHint);

  // Inspection

  protected abstract @Nullable Object body(Thread thread);

  protected abstract @Nullable Object executorOf(Thread thread);

  /** The latch that opens when a virtual thread or a thread-per-task executor ends, if any. */
  protected abstract @Nullable Object endLatch(Object group);

  protected abstract List<Inspection.Local> localsOfFutures(Thread thread);

  private static JdkRelease load(int number) {
    try {
      // A constructor called by reflection would have start-up link method handles.
      Class<?> type = Class.forName("dev.sponsor.jdk.v" + number + ".Jdk" + number);
      return (JdkRelease) Fields.UNSAFE.allocateInstance(type);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Sponsor does not know JDK " + number, e);
    }
  }
}
