package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import dev.sponsor.benchmarks.work.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** Nanoseconds for each unit of a structure as it grows. A flat series means linear cost. */
public final class Growth {
  private static final int YIELDS = 4;

  private Growth() {}

  private interface Series {
    double nanosEach(int size) throws InterruptedException;
  }

  /** Takes {@code threads}, {@code waiters} or {@code chain}, a number of samples, and sizes. */
  public static void main(String[] args) throws InterruptedException {
    Background.start();
    Series series =
        switch (args[0]) {
          case "threads" -> Growth::threads;
          case "waiters" -> Growth::waiters;
          case "chain" -> Growth::chain;
          default -> throw new IllegalArgumentException("no series is named " + args[0]);
        };
    List<Integer> sizes = List.of(args).stream().skip(2).map(Integer::valueOf).toList();
    int samples = Integer.parseInt(args[1]);
    // The first pass is the warm-up. Small sizes are repeated, to be more than one timer reading.
    for (int pass = 0; pass <= samples; pass++) {
      for (int size : sizes) {
        int repeats = Math.clamp(sizes.getLast() / size, 1, 50);
        double sum = 0;
        for (int i = 0; i < repeats; i++) {
          sum += series.nanosEach(size);
        }
        if (pass > 0) {
          System.out.println(size + " " + sum / repeats);
        }
      }
    }
  }

  /** Threads of mixed priorities are all made runnable, and each yields a few times. */
  private static double threads(int size) throws InterruptedException {
    CountDownLatch gate = new CountDownLatch(1);
    List<Thread> threads =
        startParked(
            size,
            () -> {
              gate.await();
              for (int i = 0; i < YIELDS; i++) {
                Thread.yield();
              }
            });
    long start = System.nanoTime();
    gate.countDown();
    join(threads);
    return (double) (System.nanoTime() - start) / size;
  }

  /** Threads of mixed priorities queue for one held lock, then each takes it once. */
  private static double waiters(int size) throws InterruptedException {
    Lock lock = new ReentrantLock();
    long start = System.nanoTime();
    List<Thread> waiters;
    lock.lock();
    try {
      waiters = startParked(size, () -> passThrough(lock));
    } finally {
      lock.unlock();
    }
    join(waiters);
    return (double) (System.nanoTime() - start) / size;
  }

  /**
   * Each low thread holds a lock and waits for the one before. The time runs from an urgent
   * thread's arrival at the far end until it has its lock.
   */
  private static double chain(int size) throws InterruptedException {
    List<Thread> threads = new ArrayList<>();
    AtomicLong waited = new AtomicLong();
    Lock root = new ReentrantLock();
    root.lock();
    try {
      Lock end = root;
      for (int i = 0; i < size; i++) {
        Lock wanted = end;
        Lock own = new ReentrantLock();
        threads.add(awaitParked(Kind.VIRTUAL.start(Thread.MIN_PRIORITY, () -> link(own, wanted))));
        end = own;
      }
      Lock last = end;
      Kind.Body urgent =
          () -> {
            long start = System.nanoTime();
            passThrough(last);
            waited.set(System.nanoTime() - start);
          };
      threads.add(awaitParked(Kind.VIRTUAL.start(Thread.MAX_PRIORITY, urgent)));
    } finally {
      root.unlock();
    }
    join(threads);
    return (double) waited.get() / size;
  }

  private static void link(Lock own, Lock wanted) {
    own.lock();
    try {
      passThrough(wanted);
    } finally {
      own.unlock();
    }
  }

  private static void passThrough(Lock lock) {
    lock.lock();
    lock.unlock();
  }

  private static List<Thread> startParked(int count, Kind.Body body) {
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      threads.add(Kind.VIRTUAL.start(1 + i % Thread.MAX_PRIORITY, body));
    }
    for (Thread thread : threads) {
      // Spinning would keep a core from those of them that are less urgent than this thread.
      while (!isParked(thread)) {
        LockSupport.parkNanos(1);
      }
    }
    return threads;
  }

  // Spins, because the shortest sleep is longer than what is being measured.
  private static Thread awaitParked(Thread thread) {
    while (!isParked(thread)) {
      Thread.yield();
    }
    return thread;
  }

  private static boolean isParked(Thread thread) {
    return thread.getState() == Thread.State.WAITING;
  }

  private static void join(List<Thread> threads) throws InterruptedException {
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
