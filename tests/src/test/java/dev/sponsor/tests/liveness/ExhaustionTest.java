package dev.sponsor.tests.liveness;

import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import dev.sponsor.tests.inheritance.Puppet;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * A full stack or heap inside a hook leaves no lock held and no thread lost.
 *
 * <p>The JDK's own locks can lose a wake-up when a release overflows, so the scenarios overflow
 * only where a plain JVM is safe too.
 */
@Isolated
class ExhaustionTest {
  private static final Jvm JVM = Jvm.withAgent("inversion=1h").flags("-Xss256k");

  @TestFactory
  Stream<DynamicTest> stackInterpreted() {
    return Scenarios.run(JVM.flags("-XX:CompileThresholdScaling=1000"), FullStack.class);
  }

  @TestFactory
  Stream<DynamicTest> stackCompiled() {
    return Scenarios.run(JVM, FullStack.class);
  }

  @TestFactory
  Stream<DynamicTest> heap() {
    return Scenarios.run(JVM.flags("-Xmx24m", "-XX:+UseSerialGC"), FullHeap.class);
  }

  /** Checks that the model and the scheduler are still whole. */
  private static void sponsorshipStillWorks() {
    for (Primitive primitive : List.of(Primitive.BLOCK, Primitive.LOCK, Primitive.SEMAPHORE)) {
      Section section = primitive.create();
      try (Puppet low = new Puppet("low", 1);
          Puppet urgent = new Puppet("urgent", 9)) {
        low.enter(section);
        urgent.queueFor(section);
        low.expect(9);
        low.leave();
        low.is(1);
        urgent.awaitIdle();
      }
    }
  }

  /** Runs an action at each depth from the end of the stack up, until it keeps succeeding. */
  private static final class Descent {
    /** Frames enough to be clear of what the deepest hook needs. */
    private static final int CLEAR = 150;

    private final Kit.Body action;
    private int successes;
    private int overflows;

    private Descent(Kit.Body action) {
      this.action = action;
    }

    static void atEveryDepth(Kit.Body action) throws Exception {
      // A class whose initialiser overflows is lost for good, agent or not.
      action.run();
      Descent descent = new Descent(action);
      descent.descend();
      assertThat(descent.overflows).isPositive();
      assertThat(descent.successes).isEqualTo(CLEAR);
    }

    @SuppressWarnings("InfiniteRecursion") // The overflow is the point.
    private void descend() throws Exception {
      try {
        descend();
      } catch (StackOverflowError expected) {
        // This is the end of the stack.
      }
      try {
        if (successes < CLEAR) {
          action.run();
          successes++;
        }
      } catch (StackOverflowError e) {
        overflows++;
      }
    }
  }

  /** Threads of several priorities that keep a section contended. */
  private static final class Rivals implements AutoCloseable {
    private final List<Kit.Actor> actors = new ArrayList<>();
    private final AtomicInteger entries = new AtomicInteger();
    private volatile boolean closed;

    Rivals(Section section) {
      for (int priority : List.of(2, 3, 8)) {
        actors.add(Kit.virtual("rival", priority, () -> contend(section)));
      }
      Kit.await("the rivals are warm", () -> entries.get() > 20);
    }

    private void contend(Section section) throws Exception {
      Kit.Body inside = () -> LockSupport.parkNanos(50_000);
      while (!closed) {
        section.hold(inside);
        entries.incrementAndGet();
        LockSupport.parkNanos(50_000);
      }
    }

    @Override
    public void close() {
      closed = true;
      actors.forEach(Kit.Actor::awaitEnd);
    }
  }

  static final class FullStack {
    private static void dive(ThreadKind kind, Section contended, Kit.Body action) {
      try (Rivals rivals = new Rivals(contended);
          Puppet diver = new Puppet(kind, "diver", 6)) {
        diver.run(() -> Descent.atEveryDepth(action));
        diver.is(6);
      }
      sponsorshipStillWorks();
    }

    static void enteringAMonitor() {
      eachKind(
          kind -> {
            Object monitor = new Object();
            dive(
                kind,
                Primitive.of(monitor),
                () -> {
                  synchronized (monitor) {
                    monitor.notifyAll();
                  }
                });
          });
    }

    static void changingPriority() {
      eachKind(
          kind ->
              dive(
                  kind,
                  Primitive.LOCK.create(),
                  () -> {
                    Thread.currentThread().setPriority(1);
                    Thread.currentThread().setPriority(6);
                  }));
    }

    static void timingOutOnAHeldLock() {
      eachKind(
          kind -> {
            ReentrantLock lock = new ReentrantLock();
            try (Puppet low = new Puppet("low", 1)) {
              low.run(lock::lock);
              dive(
                  kind,
                  Primitive.LOCK.create(),
                  () -> assertThat(lock.tryLock(20_000, NANOSECONDS)).isFalse());
              low.is(1);
            }
          });
    }

    static void beingHandedALock() {
      eachKind(
          kind -> {
            ReentrantLock lock = new ReentrantLock();
            try (Rivals rivals = new Rivals(Primitive.of(lock));
                Puppet diver = new Puppet(kind, "diver", 9)) {
              diver.run(() -> new Handover(lock).run());
            }
            assertThat(lock.isLocked()).isFalse();
          });
      sponsorshipStillWorks();
    }

    static void takingPermitsAndReadLocks() {
      eachKind(
          kind -> {
            Semaphore permits = new Semaphore(1_000_000);
            ReentrantReadWriteLock shared = new ReentrantReadWriteLock();
            int[] taken = {0};
            dive(
                kind,
                Primitive.of(shared.readLock()),
                () -> {
                  permits.acquire();
                  taken[0]++;
                });
            assertThat(permits.availablePermits()).isEqualTo(1_000_000 - taken[0]);
          });
    }
  }

  /** Locks at each depth in turn, and unlocks only with the stack empty again. */
  private static final class Handover {
    private final ReentrantLock lock;
    private int spare;
    private boolean returned;

    Handover(ReentrantLock lock) {
      this.lock = lock;
    }

    void run() {
      int successes = 0;
      for (int frames = 0; successes < Descent.CLEAR; frames++) {
        spare = frames;
        returned = false;
        descend();
        takeDelayedOverflow();
        // The JDK itself may throw just after locking, from its reserved stack area.
        assertThat(lock.getHoldCount()).isBetween(returned ? 1 : 0, 1);
        successes += returned ? 1 : 0;
        if (lock.isHeldByCurrentThread()) {
          lock.unlock();
        }
      }
    }

    /** HotSpot may put off that error until the thread next leaves one of a lock's methods. */
    private static void takeDelayedOverflow() {
      try {
        ReentrantLock unshared = new ReentrantLock();
        unshared.lock();
        unshared.unlock();
      } catch (StackOverflowError delayed) {
        // Thrown from the real lock's release, it would keep that from waking anybody.
      }
    }

    @SuppressWarnings("InfiniteRecursion") // The overflow is the point.
    private void descend() {
      try {
        descend();
      } catch (StackOverflowError expected) {
        // This is the end of the stack.
      }
      try {
        if (spare-- == 0) {
          lock.lock();
          returned = true;
        }
      } catch (StackOverflowError e) {
        returned = false;
      }
    }
  }

  static final class FullHeap {
    private static volatile Object[] ballast;
    private static volatile boolean stop;

    static void contendedLocksKeepWorking() throws InterruptedException {
      sponsorshipStillWorks();
      ReentrantLock lock = new ReentrantLock();
      Semaphore permit = new Semaphore(1);
      AtomicInteger rounds = new AtomicInteger();
      List<Kit.Actor> actors = new ArrayList<>();
      for (int i = 0; i < 6; i++) {
        ThreadKind kind = i < 4 ? ThreadKind.VIRTUAL : ThreadKind.PLATFORM;
        actors.add(Kit.start(kind, "user", 2 + i, () -> use(lock, permit, rounds)));
      }
      for (int i = 0; i < 2; i++) {
        int before = rounds.get();
        Kit.await("the users go on", () -> rounds.get() > before + 200);
        fill();
        ballast = null;
      }
      stop = true;
      actors.forEach(Kit.Actor::awaitEnd);
      assertThat(lock.isLocked()).isFalse();
      assertThat(permit.availablePermits()).isEqualTo(1);
      sponsorshipStillWorks();
    }

    private static void use(ReentrantLock lock, Semaphore permit, AtomicInteger rounds) {
      while (!stop) {
        permit.acquireUninterruptibly();
        Thread.onSpinWait();
        permit.release();
        lock.lock();
        synchronized (rounds) {
          rounds.incrementAndGet();
        }
        lock.unlock();
      }
    }

    private static void fill() {
      int failures = 0;
      for (int size = 1 << 16; failures < 14; ) {
        try {
          Object[] chunk = new Object[size];
          chunk[0] = ballast;
          ballast = chunk;
        } catch (OutOfMemoryError e) {
          failures++;
          size = Math.max(size / 8, 1);
        }
      }
    }
  }
}
