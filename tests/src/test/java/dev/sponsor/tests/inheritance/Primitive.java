package dev.sponsor.tests.inheritance;

import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Kit.Body;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;

/** The ways to hold something that keeps others out. */
public enum Primitive {
  BLOCK,
  METHOD,
  STATIC_METHOD,
  LOCK,
  LOCK_INTERRUPTIBLY,
  TIMED_LOCK,
  FAIR_LOCK,
  METHOD_REFERENCE,
  REFLECTION,
  SUBCLASS,
  WRITE_LOCK,
  STAMPED_LOCK,
  SEMAPHORE,
  TIMED_SEMAPHORE,
  FAIR_SEMAPHORE,
  MAP_COMPUTE,
  SYNCHRONIZED_LIST,
  BLOCKING_QUEUE,
  PRINT_STREAM;

  /** One instance of a primitive. */
  @FunctionalInterface
  public interface Section {
    /** Acquires, runs the body and releases. */
    void hold(Body inside) throws Exception;
  }

  /** Tells whether it is a monitor, to which the JVM alone admits platform threads. */
  public boolean isMonitor() {
    return switch (this) {
      case BLOCK, METHOD, STATIC_METHOD, MAP_COMPUTE, SYNCHRONIZED_LIST, PRINT_STREAM -> true;
      default -> false;
    };
  }

  /** Makes an instance. All those of {@link #STATIC_METHOD} are the same. */
  public Section create() {
    ReentrantLock lock = this == SUBCLASS ? new Subclass() : new ReentrantLock(this == FAIR_LOCK);
    Semaphore permits = new Semaphore(2, this == FAIR_SEMAPHORE);
    return switch (this) {
      case BLOCK -> of(new Object());
      case METHOD -> new Synchronized()::hold;
      case STATIC_METHOD -> Synchronized::holdClass;
      case LOCK, FAIR_LOCK, SUBCLASS -> of(lock);
      case LOCK_INTERRUPTIBLY -> between(() -> lock.lockInterruptibly(), lock::unlock);
      case TIMED_LOCK -> between(() -> assertThat(lock.tryLock(1, DAYS)).isTrue(), lock::unlock);
      case METHOD_REFERENCE -> between(lock::lock, lock::unlock);
      case REFLECTION -> between(() -> Lock.class.getMethod("lock").invoke(lock), lock::unlock);
      case WRITE_LOCK -> of(new ReentrantReadWriteLock().writeLock());
      case STAMPED_LOCK -> of(new StampedLock().asWriteLock());
      case SEMAPHORE, FAIR_SEMAPHORE -> between(() -> permits.acquire(2), () -> permits.release(2));
      case TIMED_SEMAPHORE ->
          between(
              () -> assertThat(permits.tryAcquire(2, 1, DAYS)).isTrue(), () -> permits.release(2));
      case MAP_COMPUTE -> mapCompute();
      case SYNCHRONIZED_LIST -> synchronizedList();
      case BLOCKING_QUEUE -> blockingQueue();
      case PRINT_STREAM -> printStream();
    };
  }

  /** The section of a lock, called through its interface. */
  public static Section of(Lock lock) {
    return between(() -> lock.lock(), () -> lock.unlock());
  }

  /** The section of a monitor. */
  public static Section of(Object monitor) {
    return inside -> {
      synchronized (monitor) {
        inside.run();
      }
    };
  }

  /** The section between two calls. */
  public static Section between(Body acquire, Body release) {
    return inside -> {
      acquire.run();
      try {
        inside.run();
      } finally {
        release.run();
      }
    };
  }

  private static Section mapCompute() {
    ConcurrentHashMap<String, String> map = new ConcurrentHashMap<>();
    map.put("key", "value");
    return inside ->
        map.compute(
            "key",
            (key, value) -> {
              callBack(inside);
              return value;
            });
  }

  private static Section synchronizedList() {
    List<String> list = Collections.synchronizedList(new ArrayList<>(List.of("item")));
    return inside -> list.forEach(unused -> callBack(inside));
  }

  private static Section blockingQueue() {
    ArrayBlockingQueue<String> queue = new ArrayBlockingQueue<>(1, false, List.of("item"));
    return inside -> queue.forEach(unused -> callBack(inside));
  }

  private static Section printStream() {
    PrintStream stream = new PrintStream(OutputStream.nullOutputStream());
    return inside ->
        stream.printf(
            "%s",
            new Object() {
              @Override
              public String toString() {
                callBack(inside);
                return "";
              }
            });
  }

  private static void callBack(Body inside) {
    try {
      inside.run();
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  private static final class Synchronized {
    synchronized void hold(Body inside) throws Exception {
      inside.run();
    }

    static synchronized void holdClass(Body inside) throws Exception {
      inside.run();
    }
  }

  private static final class Subclass extends ReentrantLock {
    @Override
    public void lock() {
      if (!super.tryLock()) {
        super.lock();
      }
    }
  }
}
