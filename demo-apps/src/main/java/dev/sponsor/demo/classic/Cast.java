package dev.sponsor.demo.classic;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicReference;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The threads of one run of a problem. If one fails, the rest are interrupted. */
final class Cast {
  /** What one thread does, with random numbers of its own. */
  interface Role {
    void play(RandomGenerator random) throws Exception;
  }

  private final ThreadFactory factory;
  private final SplittableRandom seeds;
  private final List<Thread> threads = new ArrayList<>();
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

  Cast(ThreadFactory factory, long seed) {
    this.factory = factory;
    seeds = new SplittableRandom(seed);
  }

  /** Adds a thread that plays its role a number of times, dawdling before each. */
  void add(String name, int times, Role role) {
    RandomGenerator random = seeds.split();
    Thread thread = factory.newThread(() -> perform(times, role, random));
    thread.setName(name + "-" + threads.size());
    threads.add(thread);
  }

  /** Adds several threads with the same role. */
  void addMany(int count, String name, int times, Role role) {
    for (int i = 0; i < count; i++) {
      add(name, times, role);
    }
  }

  /** Starts the threads and waits for them all. */
  void run() throws InterruptedException {
    threads.forEach(Thread::start);
    if (failure.get() != null) {
      // An interrupt need not reach a thread that has not started.
      threads.forEach(Thread::interrupt);
    }
    for (Thread thread : threads) {
      thread.join();
    }
    if (failure.get() != null) {
      throw new AssertionError("a thread failed: " + failure.get(), failure.get());
    }
  }

  /** Computes, yields, sleeps or does nothing, to vary the interleaving. */
  static void dawdle(RandomGenerator random) throws InterruptedException {
    switch (random.nextInt(8)) {
      case 0 -> Thread.sleep(0, random.nextInt(1, 200_000));
      case 1 -> Thread.yield();
      case 2, 3 -> {
        for (int spins = random.nextInt(2_000); spins > 0; spins--) {
          Thread.onSpinWait();
        }
      }
      default -> {}
    }
  }

  static void check(boolean holds, String invariant) {
    if (!holds) {
      throw new AssertionError("broken invariant: " + invariant);
    }
  }

  private void perform(int times, Role role, RandomGenerator random) {
    try {
      for (int i = 0; i < times; i++) {
        dawdle(random);
        role.play(random);
      }
    } catch (Exception | AssertionError e) {
      if (failure.compareAndSet(null, e)) {
        threads.forEach(Thread::interrupt);
      }
    }
  }
}
