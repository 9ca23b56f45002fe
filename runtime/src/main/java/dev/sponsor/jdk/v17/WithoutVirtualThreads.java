package dev.sponsor.jdk.v17;

import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.JdkRelease;
import dev.sponsor.jdk.Threads;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The answers of a release that has no virtual threads, and none of the executors made for them.
 */
abstract class WithoutVirtualThreads extends JdkRelease {
  @Override
  protected final boolean isVirtual(Thread thread) {
    return false;
  }

  @Override
  protected final boolean isCarrier(Thread thread) {
    return false;
  }

  @Override
  protected final Thread currentCarrier() {
    return Thread.currentThread();
  }

  @Override
  protected final void addVirtualThreads(List<Thread> threads, @Nullable Predicate<Thread> test) {}

  @Override
  protected final Class<?> continuationType() {
    return Void.class;
  }

  @Override
  protected final boolean areQueuedInJdk() {
    return false;
  }

  @Override
  protected final boolean areAllTracked() {
    return true;
  }

  @Override
  protected final @Nullable Thread mountedOn(Thread carrier) {
    return null;
  }

  @Override
  protected final void pin() {}

  @Override
  protected final void unpin() {}

  @Override
  protected final @Nullable Set<?> threadsOf(Object group) {
    return null;
  }

  @Override
  protected final boolean isVirtualThreadScheduler(ForkJoinPool pool) {
    return false;
  }

  @Override
  protected final @Nullable Thread threadMadeFor(Object future) {
    return null;
  }

  @Override
  protected final @Nullable Object wrappedPerTask(Object work) {
    return null;
  }

  @Override
  protected final @Nullable Object executorOf(Thread thread) {
    return null;
  }

  @Override
  protected final @Nullable Object endLatch(Object group) {
    return null;
  }

  @Override
  protected final List<Inspection.Local> localsOfFutures(Thread thread) {
    return List.of();
  }

  // The rest are asked only of a virtual thread.

  @Override
  protected final Threads.Activity virtualActivity(Thread thread) {
    throw none();
  }

  @Override
  protected final ForkJoinPool defaultScheduler() {
    throw none();
  }

  @Override
  protected final Executor scheduler(Thread thread) {
    throw none();
  }

  @Override
  protected final void setScheduler(Thread thread, Executor scheduler) {
    throw none();
  }

  @Override
  protected final Runnable continuation(Thread thread) {
    throw none();
  }

  @Override
  protected final @Nullable Thread carrier(Thread thread) {
    throw none();
  }

  @Override
  protected final boolean isUnblocked(Thread thread) {
    throw none();
  }

  @Override
  protected final boolean isAtMonitor(Thread thread) {
    throw none();
  }

  @Override
  protected final boolean unblock(Thread thread) {
    throw none();
  }

  private static IllegalStateException none() {
    return new IllegalStateException("this JDK has no virtual threads");
  }
}
