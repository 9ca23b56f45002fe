package dev.sponsor.tests;

import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;

/** Makes threads, none of which keeps its JVM alive. */
public enum ThreadKind implements ThreadFactory {
  /** A platform thread stands in where the JDK has no virtual ones, as it does in the API. */
  VIRTUAL,
  PLATFORM;

  // Not asked each time, since a test may make threads with its heap or its stack nearly full.
  private static final boolean HAS_VIRTUAL = Feature.VIRTUAL_THREADS.isPresent();

  /** The kinds that differ on the JDK under test. */
  public static List<ThreadKind> available() {
    return HAS_VIRTUAL ? List.of(VIRTUAL, PLATFORM) : List.of(PLATFORM);
  }

  /** The kind of that thread. */
  public static ThreadKind of(Thread thread) {
    return HAS_VIRTUAL && thread.isVirtual() ? VIRTUAL : PLATFORM;
  }

  @Override
  public Thread newThread(Runnable body) {
    return isVirtual() ? Thread.ofVirtual().unstarted(body) : daemon(new Thread(body));
  }

  /** An unstarted thread that has its name from the first. */
  public Thread newThread(String name, Runnable body) {
    return isVirtual()
        ? Thread.ofVirtual().name(name).unstarted(body)
        : daemon(new Thread(body, name));
  }

  /** Starts a thread at the priority that it inherits. */
  public Thread start(Runnable body) {
    return started(newThread(body));
  }

  /** The same, with a name. */
  public Thread start(String name, Runnable body) {
    return started(newThread(name, body));
  }

  /** Starts a thread at a priority. Unlike {@link Kit}'s, it runs the body and nothing else. */
  public Thread start(int priority, Runnable body) {
    return started(at(priority).newThread(body));
  }

  /** Makes threads with that name. */
  public ThreadFactory named(String name) {
    return body -> newThread(name, body);
  }

  /** Makes threads whose names end in 1, 2 and so on. */
  public ThreadFactory numbered(String prefix) {
    AtomicInteger made = new AtomicInteger();
    return body -> newThread(prefix + made.incrementAndGet(), body);
  }

  /** Makes threads with that priority. */
  public ThreadFactory at(int priority) {
    return body -> {
      Thread thread = newThread(body);
      thread.setPriority(priority);
      return thread;
    };
  }

  private boolean isVirtual() {
    return this == VIRTUAL && HAS_VIRTUAL;
  }

  private static Thread daemon(Thread thread) {
    thread.setDaemon(true);
    return thread;
  }

  private static Thread started(Thread thread) {
    thread.start();
    return thread;
  }
}
