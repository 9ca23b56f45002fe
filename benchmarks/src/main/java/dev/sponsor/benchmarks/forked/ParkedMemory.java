package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.ref.Reference;
import java.util.concurrent.locks.LockSupport;

/** Bytes of heap for each parked virtual thread, its stack included. */
public final class ParkedMemory {
  private ParkedMemory() {}

  /** Takes the number of threads. */
  public static void main(String[] args) throws InterruptedException {
    Background.start();
    Thread[] threads = new Thread[Integer.parseInt(args[0])];
    long before = heapAfterGc();
    for (int i = 0; i < threads.length; i++) {
      threads[i] = Thread.startVirtualThread(ParkedMemory::parkForEver);
    }
    for (Thread thread : threads) {
      while (thread.getState() != Thread.State.WAITING) {
        Thread.sleep(1);
      }
    }
    try {
      System.out.println("heap " + (double) (heapAfterGc() - before) / threads.length);
    } finally {
      Reference.reachabilityFence(threads);
    }
  }

  private static void parkForEver() {
    while (true) {
      LockSupport.park();
    }
  }

  private static long heapAfterGc() {
    MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
    memory.gc();
    return memory.getHeapMemoryUsage().getUsed();
  }
}
