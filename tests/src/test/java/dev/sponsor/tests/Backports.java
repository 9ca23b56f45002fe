package dev.sponsor.tests;

import static java.util.concurrent.TimeUnit.DAYS;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ThreadFactory;

/**
 * Newer methods of the JDK that the agent must follow. Each is called where it exists, and what a
 * program would write in its place elsewhere.
 */
public final class Backports {
  private Backports() {}

  /** Closes an executor at the end of a {@code try}. */
  public record Closing(ExecutorService executor) implements AutoCloseable {
    @Override
    public void close() {
      Backports.close(executor);
    }
  }

  /** Shuts an executor down and waits for its end, as {@code ExecutorService.close} does. */
  public static void close(ExecutorService executor) {
    if (Feature.CLOSEABLE_EXECUTORS.isPresent()) {
      executor.close();
    } else if (executor != ForkJoinPool.commonPool()) {
      shutDownAndWait(executor);
    }
  }

  /** The body of that method, for an executor that declares a {@code close} of its own. */
  public static void shutDownAndWait(ExecutorService executor) {
    executor.shutdown();
    try {
      if (!executor.awaitTermination(1, DAYS)) {
        throw new AssertionError(executor + " does not end");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError("Interrupted", e);
    }
  }

  /** An executor in which no task waits for a thread. */
  public static ExecutorService threadPerTask(ThreadFactory threads) {
    return Feature.THREAD_PER_TASK_EXECUTOR.isPresent()
        ? Executors.newThreadPerTaskExecutor(threads)
        : Executors.newCachedThreadPool(threads);
  }

  /** Joins a thread for at most that long, and tells whether it has ended. */
  public static boolean join(Thread thread, Duration limit) throws InterruptedException {
    if (Feature.JOIN_FOR_A_DURATION.isPresent()) {
      return thread.join(limit);
    }
    thread.join(limit.toMillis());
    return !thread.isAlive();
  }
}
