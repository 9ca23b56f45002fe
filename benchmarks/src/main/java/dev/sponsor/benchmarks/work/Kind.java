package dev.sponsor.benchmarks.work;

import java.util.Locale;

/** The kind of thread that a benchmark runs on. */
public enum Kind {
  VIRTUAL,
  PLATFORM;

  private static final String PROPERTY = "bench.threads";

  /** Work that may block. */
  public interface Body {
    /** Does the work. */
    void run() throws InterruptedException;
  }

  /** Returns the kind that this JVM was asked to use; virtual by default. */
  public static Kind selected() {
    return valueOf(System.getProperty(PROPERTY, "virtual").toUpperCase(Locale.ROOT));
  }

  /** Returns the JVM argument that selects this kind. */
  public String flag() {
    return "-D" + PROPERTY + "=" + this;
  }

  /** Starts a daemon thread, which ends quietly if it is interrupted. */
  public Thread start(int priority, Body body) {
    Runnable task =
        () -> {
          try {
            body.run();
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        };
    Thread thread = this == VIRTUAL ? Thread.ofVirtual().unstarted(task) : new Thread(task);
    thread.setDaemon(true);
    thread.setPriority(priority);
    thread.start();
    return thread;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
