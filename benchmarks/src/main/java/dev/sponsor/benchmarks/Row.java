package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.util.List;

/**
 * One piece of work, and those who compete at it.
 *
 * @param name what the user filters by
 * @param kind the threads that do the work
 * @param rounds how many fresh processes each contender gets
 * @param contenders who is measured, in turn
 * @param metrics what is printed, one line for each
 */
record Row(String name, Kind kind, int rounds, List<Contender> contenders, List<Metric> metrics) {
  /** Returns the threads for work that could run on either kind, and is measured on only one. */
  static Kind usualKind(Jdk jdk) {
    return jdk.hasVirtualThreads() ? Kind.VIRTUAL : Kind.PLATFORM;
  }

  /** One way to run the work, such as with no agent. */
  record Contender(String name, Trial trial) {}

  /** A figure that the trials report under {@code key}. */
  record Metric(String key, String unit, Target target) {}

  /** Runs the work once, in a fresh process. */
  interface Trial {
    /** Starts the process, and returns when it is ready for its first turn. */
    Turns start(Samples into) throws IOException, InterruptedException;

    /** Returns a trial that cannot be cut into turns, and so runs whole when it is started. */
    static Trial whole(Work work) {
      return into -> {
        work.run(into);
        return () -> false;
      };
    }
  }

  /** Runs a process to its end. */
  interface Work {
    void run(Samples into) throws IOException, InterruptedException;
  }

  /** A live process that works only when it is given a turn. */
  interface Turns {
    /** Takes a turn that is not measured, and returns whether it needs another. */
    default boolean warmUp() throws IOException, InterruptedException {
      return false;
    }

    /** Takes a turn once every contender is warm, and returns whether it needs another. */
    boolean measure() throws IOException, InterruptedException;

    /** Returns whether the process is suspended between its turns. */
    default boolean waitsFrozen() {
      return true;
    }

    /** Ends the process, whether or not it has had all its turns. */
    default void close() throws IOException, InterruptedException {}
  }

  /** Says that this machine cannot run a trial, which is not a failure. */
  static final class Unavailable extends IOException {
    private static final long serialVersionUID = 1;

    Unavailable(String reason) {
      super(reason);
    }
  }
}
