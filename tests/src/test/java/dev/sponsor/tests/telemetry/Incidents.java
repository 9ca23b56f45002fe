package dev.sponsor.tests.telemetry;

import dev.sponsor.tests.Kit;
import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/** Things worth reporting. As a program, it stages those that its arguments name. */
final class Incidents {
  /** The holder in every inversion. */
  static final String HOLDER = "</script><img src=x>";

  /** No urgent wait is shorter. */
  static final long WORK_NANOS = 150_000_000;

  private Incidents() {}

  public static void main(String[] args) throws Exception {
    for (String name : args) {
      Incidents.class.getDeclaredMethod(name).invoke(null);
    }
  }

  /** An inversion at a lock, under hogs that outlast it. Only sponsorship can end it. */
  static void sponsoredInversion() {
    ReentrantLock lock = new ReentrantLock();
    AtomicBoolean cue = holdUntilCued(work -> locked(lock, work));
    try (Kit.Hogs hogs = Kit.hogs(5)) {
      askFor("urgent", cue, () -> locked(lock, () -> {})).awaitEnd();
    }
  }

  /** An inversion at a lock, under hogs that go on until standard input has a line or ends. */
  static void starvedInversion() throws IOException {
    ReentrantLock lock = new ReentrantLock();
    AtomicBoolean cue = holdUntilCued(work -> locked(lock, work));
    Kit.Actor urgent;
    try (Kit.Hogs hogs = Kit.hogs(5)) {
      urgent = askFor("urgent", cue, () -> locked(lock, () -> {}));
      pause();
    }
    urgent.awaitEnd();
  }

  /** An urgent thread waits for a low one at a lock, with cores to spare. */
  static void lockWait() {
    ReentrantLock lock = new ReentrantLock();
    AtomicBoolean cue = holdUntilCued(work -> locked(lock, work));
    askFor("urgent", cue, () -> locked(lock, () -> {})).awaitEnd();
  }

  /** An urgent thread waits for a low one at a monitor, with cores to spare. */
  static void monitorWait() {
    Object monitor = new Object();
    AtomicBoolean cue = holdUntilCued(work -> entered(monitor, work));
    askFor("urgent-at-monitor", cue, () -> entered(monitor, () -> {})).awaitEnd();
  }

  /** An urgent consumer waits for a low producer that has nothing to do either. */
  static void idleConsumer() {
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    Kit.Actor consumer =
        Kit.virtual(
            "idle-consumer",
            9,
            () -> {
              queue.take();
              queue.take();
            });
    Kit.virtual(
        "idle-producer",
        1,
        () -> {
          queue.put("first");
          consumer.awaitBlocked();
          Thread.sleep(300);
          queue.put("second");
        });
    consumer.awaitEnd();
  }

  /** Leaves two threads waiting for each other. */
  static void deadlock() {
    ReentrantLock left = new ReentrantLock();
    ReentrantLock right = new ReentrantLock();
    Kit.virtual("left-first", 5, () -> lockBoth(left, right));
    Kit.virtual("right-first", 5, () -> lockBoth(right, left));
    Kit.await("the cycle closes", () -> left.hasQueuedThreads() && right.hasQueuedThreads());
  }

  /** Waits for a line on standard input, or for its end. */
  static void pause() throws IOException {
    System.out.println("paused");
    System.in.read();
  }

  private static AtomicBoolean holdUntilCued(Consumer<Runnable> holding) {
    AtomicBoolean cue = new AtomicBoolean();
    AtomicBoolean holds = new AtomicBoolean();
    Runnable work =
        () -> {
          holds.set(true);
          Kit.await("the cue", cue::get);
          long end = System.nanoTime() + WORK_NANOS;
          Kit.spinUntil(() -> System.nanoTime() - end >= 0);
        };
    Kit.virtual(HOLDER, 1, () -> holding.accept(work));
    Kit.await("it is held", holds::get);
    return cue;
  }

  private static Kit.Actor askFor(String name, AtomicBoolean cue, Kit.Body request) {
    Kit.Actor urgent = Kit.virtual(name, 9, request).awaitBlocked();
    cue.set(true);
    return urgent;
  }

  private static void locked(ReentrantLock lock, Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }

  private static void entered(Object monitor, Runnable action) {
    synchronized (monitor) {
      action.run();
    }
  }

  private static void lockBoth(ReentrantLock first, ReentrantLock second) {
    locked(
        first,
        () -> {
          Kit.await("both hold one", second::isLocked);
          locked(second, () -> {});
        });
  }
}
