package dev.sponsor.tests.torture;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.ThreadKind;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;

/**
 * A set of threads and resources that cannot deadlock, run to its end and then checked.
 *
 * <p>Time-outs, interrupts and looks at stacks all wake threads, and so would hide a lost wake-up.
 * Each is therefore left out of some rounds.
 */
final class Round {
  private static final Duration STALL = Duration.ofSeconds(30);
  private static final int STEPS = 60;

  final boolean timeOuts;
  final boolean interrupts;
  final boolean stackTraces;
  final boolean priorityChanges;

  /** A thread takes these only in the order of the list. */
  final List<Guard> guards = new ArrayList<>();

  final LongAdder operations = new LongAdder();
  final ExecutorService pool = Executors.newCachedThreadPool();

  private final long seed;
  private final SplittableRandom random;
  private final int platformPercent;
  private final Channel channel;
  private final List<Thread> workers = new ArrayList<>();
  private final Set<Thread> live = ConcurrentHashMap.newKeySet();
  private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
  private final AtomicInteger working = new AtomicInteger();
  private volatile boolean checked;

  Round(long seed) {
    this.seed = seed;
    random = new SplittableRandom(seed);
    timeOuts = random.nextBoolean();
    interrupts = random.nextBoolean();
    stackTraces = random.nextBoolean();
    priorityChanges = random.nextInt(4) > 0;
    platformPercent = List.of(0, 0, 25, 50, 100).get(random.nextInt(5));
    for (int i = random.nextInt(1, 7); i > 0; i--) {
      guards.add(Guard.random(random));
    }
    channel = Channel.random(random);
  }

  /** Returns how many operations it took. */
  long play() throws InterruptedException {
    for (int i = random.nextInt(3, 24); i > 0; i--) {
      hire("worker-" + i, worker -> worker.step(0));
    }
    for (int i = random.nextInt(4); i > 0; i--) {
      hire("producer-" + i, channel::produce);
      hire("consumer-" + i, channel::consume);
    }
    workers.forEach(Thread::start);
    disturbUntilDone();
    Backports.close(pool);
    guards.forEach(Guard::checkFree);
    channel.checkEmpty();
    for (Thread worker : workers) {
      int effective = Sponsor.effectivePriority(worker);
      check(effective == Sponsor.basePriority(worker), worker + " is left at " + effective);
    }
    checked = true;
    for (Thread worker : workers) {
      LockSupport.unpark(worker);
      check(Backports.join(worker, STALL), worker + " does not end");
    }
    return operations.sum();
  }

  /** An unstarted thread of a random kind and priority, whose failure is the round's. */
  Thread newThread(String name, SplittableRandom dice, Runnable body) {
    ThreadKind kind =
        dice.nextInt(100) < platformPercent ? ThreadKind.PLATFORM : ThreadKind.VIRTUAL;
    Thread thread = kind.newThread(name, () -> run(body));
    thread.setPriority(dice.nextInt(1, 11));
    return thread;
  }

  /** Runs a part of the round on the current thread. */
  void run(Runnable body) {
    live.add(Thread.currentThread());
    try {
      body.run();
    } catch (Throwable e) {
      failures.add(e);
    } finally {
      live.remove(Thread.currentThread());
    }
  }

  Thread anyWorker(SplittableRandom dice) {
    return workers.get(dice.nextInt(workers.size()));
  }

  void printThreads(PrintStream out) {
    for (Thread thread : live) {
      out.printf(
          "%s %s, base %d, effective %d%n",
          thread,
          thread.getState(),
          Sponsor.basePriority(thread),
          Sponsor.effectivePriority(thread));
      for (StackTraceElement frame : thread.getStackTrace()) {
        out.println("    " + frame);
      }
    }
  }

  static void check(boolean condition, String failure) {
    if (!condition) {
      throw new AssertionError(failure);
    }
  }

  private void hire(String name, Worker.Step step) {
    Worker worker = new Worker(this, random.split());
    working.incrementAndGet();
    workers.add(newThread(name, random, () -> work(worker, step)));
  }

  private void work(Worker worker, Worker.Step step) {
    for (int i = 0; i < STEPS; i++) {
      worker.attempt(step);
      operations.increment();
    }
    working.decrementAndGet();
    // It stays alive, so that a priority it was left with shows. This park sponsors nobody.
    while (!checked) {
      Thread.interrupted();
      LockSupport.park();
    }
  }

  private void disturbUntilDone() throws InterruptedException {
    long seen = -1;
    long seenAt = 0;
    while (working.get() > 0 && failures.isEmpty()) {
      if (operations.sum() != seen) {
        seen = operations.sum();
        seenAt = System.nanoTime();
      }
      long idle = System.nanoTime() - seenAt;
      check(idle < STALL.toNanos(), "no progress");
      // Left alone, a thread that has missed its wake-up stays stuck.
      if (idle < 100_000_000) {
        new Worker(this, random.split()).disturb();
      }
      Thread.sleep(1);
    }
    if (!failures.isEmpty()) {
      throw new AssertionError("a thread failed", failures.peek());
    }
  }

  @Override
  public String toString() {
    return "seed %d, %s, %s, %d%% platform, time-outs %b, interrupts %b, stack traces %b"
        .formatted(seed, guards, channel, platformPercent, timeOuts, interrupts, stackTraces);
  }
}
