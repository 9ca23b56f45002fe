package dev.sponsor.demo;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * One priority inversion. Low threads take up their positions, hogs of middle priority fill the
 * cores, and an urgent thread asks for something that only the low threads can give it.
 *
 * <p>The thread that stages a round only sleeps. If it joined a low thread it would sponsor it, and
 * end the inversion that it is there to show.
 */
final class Round {
  private static final int LOW = 1;
  private static final int MIDDLE = 5;
  private static final int URGENT = 10;

  /** A few milliseconds of arithmetic. Counted, not timed, so that it advances only on a core. */
  private static final int WORK_STEPS = 4_000_000;

  /** Keeps the JIT from discarding the arithmetic. */
  static volatile long checksum;

  private final List<Thread> threads = new CopyOnWriteArrayList<>();
  private final List<Thread> awaitingCue = new CopyOnWriteArrayList<>();
  private volatile boolean cued;
  private volatile boolean hogsRunning;
  private volatile boolean hogsGaveUp;
  private volatile boolean served;
  private volatile long hogsEnd = Long.MAX_VALUE;
  private volatile long waitedNanos;
  private volatile boolean overtookHogs;
  private final long origin = System.nanoTime();

  /** What a thread does. */
  interface Step {
    void run() throws InterruptedException;
  }

  /** Starts the low threads of a round, and returns the urgent thread's request. */
  interface Plot {
    Step arrange(Round round);
  }

  /** How long the urgent thread waited, and whether it was served before the hogs had finished. */
  record Outcome(double millis, boolean overtookHogs) {}

  /** Starts a low thread, and returns once it has stopped: in {@link #slowWork}, or at a lock. */
  void low(String name, Step step) {
    Thread thread = start(name, LOW, step);
    sleepUntil(() -> thread.getState() != Thread.State.RUNNABLE);
  }

  /** The work that the urgent thread will wait for. All of it is still to do when it asks. */
  long slowWork() {
    awaitingCue.add(Thread.currentThread());
    while (!cued) {
      LockSupport.park();
    }
    return compute(WORK_STEPS);
  }

  /** Plays the round. The hogs go on for {@code load} after the request, unless it is served. */
  Outcome play(Plot plot, int hogs, Duration load) {
    Step request = plot.arrange(this);
    sleepUntil(() -> !awaitingCue.isEmpty());
    for (int i = 1; i <= hogs; i++) {
      start("hog-" + i, MIDDLE, this::hog);
    }
    sleepUntil(() -> hogs == 0 || hogsRunning);

    // The wait includes the time that the urgent thread needs to get a core.
    long asked = now();
    hogsEnd = asked + load.toNanos();
    start("urgent", URGENT, () -> ask(request, asked));
    sleepUntil(() -> threads.stream().noneMatch(Thread::isAlive));
    return new Outcome(waitedNanos / 1e6, overtookHogs);
  }

  private void ask(Step request, long asked) throws InterruptedException {
    cued = true;
    awaitingCue.forEach(LockSupport::unpark);
    request.run();
    waitedNanos = now() - asked;
    overtookHogs = !hogsGaveUp;
    served = true;
  }

  private void hog() {
    hogsRunning = true;
    while (!served && now() < hogsEnd) {
      compute(WORK_STEPS / 100);
    }
    hogsGaveUp = true;
  }

  private Thread start(String name, int priority, Step step) {
    Runnable body =
        () -> {
          try {
            step.run();
          } catch (InterruptedException e) {
            throw new IllegalStateException("Nothing interrupts " + name, e);
          }
        };
    Thread thread = Thread.ofVirtual().name(name).unstarted(body);
    thread.setPriority(priority);
    threads.add(thread);
    thread.start();
    return thread;
  }

  private long now() {
    return System.nanoTime() - origin;
  }

  private static long compute(int steps) {
    long hash = steps;
    for (long i = 0; i < steps; i++) {
      hash = (hash ^ (hash >>> 29)) * 0x9E3779B97F4A7C15L + i;
    }
    checksum = hash;
    return hash;
  }

  private static void sleepUntil(BooleanSupplier condition) {
    do {
      LockSupport.parkNanos(Duration.ofMillis(3).toNanos());
    } while (!condition.getAsBoolean());
  }
}
