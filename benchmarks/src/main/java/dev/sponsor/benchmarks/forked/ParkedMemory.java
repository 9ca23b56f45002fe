package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.ref.Reference;
import java.util.concurrent.locks.LockSupport;

/** Bytes of heap for each parked virtual thread, its stack included. */
public final class ParkedMemory {
  // A frame that the JIT has yet to optimise is larger, and a parked thread keeps the ones it has.
  private static final int WARM_UPS = 10;

  private static volatile boolean released;

  private ParkedMemory() {}

  /** Takes the number of threads. */
  public static void main(String[] args) throws InterruptedException {
    Background.start();
    Thread[] threads = new Thread[Integer.parseInt(args[0])];
    for (int i = 0; i < WARM_UPS; i++) {
      Thread[] few = new Thread[threads.length / (5 * WARM_UPS)];
      park(few);
      release(few);
    }
    long before = heapAfterGc();
    park(threads);
    try {
      System.out.println("heap " + (double) (heapAfterGc() - before) / threads.length);
    } finally {
      Reference.reachabilityFence(threads);
    }
  }

  private static void park(Thread[] threads) throws InterruptedException {
    released = false;
    for (int i = 0; i < threads.length; i++) {
      threads[i] = Thread.startVirtualThread(ParkedMemory::parkUntilReleased);
    }
    for (Thread thread : threads) {
      while (thread.getState() != Thread.State.WAITING) {
        Thread.sleep(1);
      }
    }
  }

  private static void release(Thread[] threads) throws InterruptedException {
    released = true;
    for (Thread thread : threads) {
      LockSupport.unpark(thread);
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }

  private static void parkUntilReleased() {
    while (!released) {
      LockSupport.park();
    }
  }

  private static long heapAfterGc() {
    MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
    memory.gc();
    return memory.getHeapMemoryUsage().getUsed();
  }
}
