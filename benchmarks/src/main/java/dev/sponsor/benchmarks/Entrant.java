package dev.sponsor.benchmarks;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** One contender's process in one round: frozen between its turns, and killed if one is late. */
final class Entrant {
  /** One kind of turn, which returns whether another of its kind is needed. */
  interface Phase {
    boolean take(Row.Turns turns) throws IOException, InterruptedException;
  }

  private interface Step<T> {
    T run() throws IOException, InterruptedException;
  }

  private final Duration timeout;
  private final Row.Turns turns;
  private final List<ProcessHandle> processes;
  private final Freezer freezer;

  // Kept across steps: a kill that comes just as one step ends is what fails the next.
  private volatile boolean killed;

  /** Starts the trial. Nothing else may start a process meanwhile: the new ones count as its. */
  Entrant(Row.Trial trial, Samples into, Duration timeout)
      throws IOException, InterruptedException {
    this.timeout = timeout;
    List<ProcessHandle> others = Processes.children();
    Supplier<List<ProcessHandle>> own =
        () -> Processes.children().stream().filter(child -> !others.contains(child)).toList();
    turns = inTime(() -> trial.start(into), own);
    processes = own.get();
    freezer = new Freezer(turns.waitsFrozen() ? processes : List.of());
    freezer.freeze();
  }

  boolean take(Phase phase) throws IOException, InterruptedException {
    freezer.thaw();
    boolean again = inTime(() -> phase.take(turns), () -> processes);
    freezer.freeze();
    return again;
  }

  void close() throws IOException, InterruptedException {
    freezer.close();
    inTime(
        () -> {
          turns.close();
          return true;
        },
        () -> processes);
  }

  // Killing the processes is what ends the step, because it may be blocked in reading from them.
  private <T> T inTime(Step<T> step, Supplier<List<ProcessHandle>> victims)
      throws IOException, InterruptedException {
    Runnable killWhenLate =
        () -> {
          try {
            Thread.sleep(timeout);
            killed = true;
            victims.get().forEach(ProcessHandle::destroyForcibly);
          } catch (InterruptedException expected) {
            // The step ended in time.
          }
        };
    Thread watchdog = Thread.ofPlatform().daemon().start(killWhenLate);
    try {
      return step.run();
    } catch (IOException e) {
      String why = "killed after " + timeout.toSeconds() + " s; " + e.getMessage();
      throw killed ? new IOException(why, e) : e;
    } finally {
      watchdog.interrupt();
    }
  }
}
