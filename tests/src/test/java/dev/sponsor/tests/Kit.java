package dev.sponsor.tests;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Threads, waits and load for code that runs in a forked JVM. Every wait here but {@link
 * Actor#join} only sleeps, so the thread that stages a scenario sponsors nobody.
 */
public final class Kit {
  /** Less than a scenario's time-out, so that a failure names the condition. */
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private static final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();

  private Kit() {}

  /** What a thread does. */
  @FunctionalInterface
  public interface Body {
    /** Does it. */
    void run() throws Exception;
  }

  /** Starts a virtual thread, or its stand-in, at a priority from 1 to 10. */
  public static Actor virtual(String name, int priority, Body body) {
    return start(ThreadKind.VIRTUAL, name, priority, body);
  }

  /** Starts a platform daemon thread at a priority from 1 to 10. */
  public static Actor platform(String name, int priority, Body body) {
    return start(ThreadKind.PLATFORM, name, priority, body);
  }

  /** Starts a thread of either kind at a priority from 1 to 10. */
  public static Actor start(ThreadKind kind, String name, int priority, Body body) {
    Actor actor = new Actor(kind, name, body);
    actor.thread.setPriority(priority);
    actor.thread.start();
    return actor;
  }

  /** Sleeps until the condition holds, and fails if that takes 20 seconds. */
  public static void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("Timed out waiting for: " + what);
      }
      sleep(1);
    }
  }

  /** Sleeps, and fails if interrupted. */
  public static void sleep(long millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError("Interrupted", e);
    }
  }

  /** Tells whether the governor is holding that platform thread. */
  public static boolean isHeld(Thread thread) {
    return Stream.of(thread.getStackTrace())
        .anyMatch(frame -> frame.getClassName().equals("dev.sponsor.jdk.Gate"));
  }

  /** Burns CPU until the condition holds, in a loop that the agent can preempt. */
  public static void spinUntil(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      Thread.onSpinWait();
    }
  }

  /** Starts two virtual threads a core, which burn CPU until closed. */
  public static Hogs hogs(int priority) {
    return hogs(ThreadKind.VIRTUAL, 2 * Runtime.getRuntime().availableProcessors(), priority);
  }

  /** Starts threads that burn CPU until closed, and waits until they can fill the cores. */
  public static Hogs hogs(ThreadKind kind, int count, int priority) {
    Hogs hogs = new Hogs();
    for (int i = 0; i < count; i++) {
      hogs.actors.add(start(kind, "hog-" + i, priority, hogs::burn));
    }
    int cores = Runtime.getRuntime().availableProcessors();
    int carriers = Integer.getInteger("jdk.virtualThreadScheduler.parallelism", cores);
    await("the hogs run", () -> hogs.started.get() >= Math.min(count, Math.min(cores, carriers)));
    return hogs;
  }

  static void recordFailure(Throwable failure) {
    failures.add(failure);
  }

  static List<Throwable> takeFailures() {
    List<Throwable> taken = new ArrayList<>();
    for (Throwable failure = failures.poll(); failure != null; failure = failures.poll()) {
      taken.add(failure);
    }
    return taken;
  }

  /** A started thread. If it fails, so do those who wait for its end, and its scenario. */
  public static final class Actor {
    private final Thread thread;
    private volatile @Nullable Throwable failure;

    private Actor(ThreadKind kind, String name, Body body) {
      thread = kind.newThread(name, () -> perform(body));
    }

    /** The thread. */
    public Thread thread() {
      return thread;
    }

    /** Sleeps until the thread is blocked, waiting or asleep. */
    public Actor awaitBlocked() {
      await(thread.getName() + " blocks", () -> thread.getState() != Thread.State.RUNNABLE);
      rethrow();
      return this;
    }

    /** Sleeps until the thread has ended, without sponsoring it. */
    public void awaitEnd() {
      await(thread.getName() + " ends", () -> !thread.isAlive());
      rethrow();
    }

    /** Joins the thread, which sponsors it. */
    public void join() throws InterruptedException {
      if (!Backports.join(thread, PATIENCE)) {
        throw new AssertionError("Timed out joining " + thread.getName());
      }
      rethrow();
    }

    private void perform(Body body) {
      try {
        body.run();
      } catch (Throwable e) {
        failure = e;
        recordFailure(e);
      }
    }

    private void rethrow() {
      if (failure != null) {
        throw new AssertionError(thread.getName() + " failed", failure);
      }
    }
  }

  /** Threads that burn CPU. */
  public static final class Hogs implements AutoCloseable {
    private final List<Actor> actors = new ArrayList<>();
    private final AtomicInteger started = new AtomicInteger();
    private volatile boolean closed;

    // Made here, since a hog may get its first turn while a test has the heap full.
    @SuppressWarnings("UnnecessaryLambda")
    private final BooleanSupplier isClosed = () -> closed;

    private Hogs() {}

    private void burn() {
      started.incrementAndGet();
      spinUntil(isClosed);
    }

    /** Stops them and waits for their end. */
    @Override
    public void close() {
      closed = true;
      actors.forEach(Actor::awaitEnd);
    }
  }
}
