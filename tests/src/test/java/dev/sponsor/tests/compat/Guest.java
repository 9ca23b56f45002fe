package dev.sponsor.tests.compat;

import dev.sponsor.Priority;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A program in one class file, for any kind of loader. It runs through each family of hooks, and
 * prints its priority before, in and after an annotated method.
 */
public final class Guest {
  static final String REWRITTEN = "5 9 5";
  static final String UNTOUCHED = "5 5 5";

  private final Lock lock = new ReentrantLock();
  private final BlockingQueue<Integer> seen = new ArrayBlockingQueue<>(1);

  /** Prints where this class is, and then its priorities. */
  public static void main(String[] args) throws Exception {
    ClassLoader loader = Guest.class.getClassLoader();
    System.out.println(loader.getClass().getSimpleName() + " " + Guest.class.getModule().getName());
    System.out.println(new Guest().priorities());
  }

  String priorities() throws Exception {
    return priority() + " " + urgent() + " " + priority();
  }

  @Priority(9)
  private synchronized int urgent() throws Exception {
    lock.lock();
    try {
      while (seen.isEmpty()) {
        synchronized (seen) {
          seen.put(priority());
        }
      }
    } finally {
      lock.unlock();
    }
    return seen.take();
  }

  /** By reflection, since this class's own loader may be unable to see the API. */
  private static int priority() throws ReflectiveOperationException {
    Class<?> api = ClassLoader.getSystemClassLoader().loadClass("dev.sponsor.Sponsor");
    return (int) api.getMethod("basePriority", Thread.class).invoke(null, Thread.currentThread());
  }
}
