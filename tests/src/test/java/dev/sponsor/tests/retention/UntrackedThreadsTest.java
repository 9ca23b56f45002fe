package dev.sponsor.tests.retention;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.inheritance.Cases.each;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import dev.sponsor.tests.inheritance.Puppet;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * With {@code -Djdk.trackAllThreads=false}, a parked virtual thread lives only while it can be
 * woken.
 */
@Needs(VIRTUAL_THREADS)
@Isolated
class UntrackedThreadsTest {
  private static final String UNTRACKED = "-Djdk.trackAllThreads=false";
  private static final int MANY = 2_000;

  // Under any agent with a transformer, the JVM keeps a virtual thread that has loaded a class.
  private static final int LOADERS = 20;

  @TestFactory
  Stream<DynamicTest> scheduling() {
    return Scenarios.run(
        Jvm.withAgent("inversion=1h", "stall=1h").flags(UNTRACKED), Collecting.class);
  }

  @TestFactory
  Stream<DynamicTest> observing() {
    return Scenarios.run(
        Jvm.withAgent("mode=observe", "inversion=1h", "stall=1h").flags(UNTRACKED),
        Collecting.class);
  }

  @TestFactory
  Stream<DynamicTest> features() {
    return Scenarios.run(Jvm.withAgent("inversion=1h").flags(UNTRACKED), Features.class);
  }

  static final class Collecting {
    private static final BlockingQueue<String> SHARED = new LinkedBlockingQueue<>();

    @Scenarios.Prints
    static void threadsThatNobodyCanWakeGoWithTheirTasks() {
      Map<String, Kit.Body> waits =
          Map.of(
              "park",
              LockSupport::park,
              "latch",
              () -> new CountDownLatch(1).await(),
              "queue",
              () -> new LinkedBlockingQueue<>().take(),
              "hand-over",
              () -> new SynchronousQueue<>().put(""),
              "future",
              () -> new CompletableFuture<>().thenApply(value -> value).join(),
              "semaphore",
              () -> new Semaphore(0).acquire(),
              "condition",
              Collecting::awaitCondition,
              "a lock that its signaller abandoned",
              Collecting::awaitAbandonedLock,
              "after using what others share",
              () -> {
                SHARED.add("");
                SHARED.poll();
                new CountDownLatch(1).await();
              });
      each(
          waits.keySet(),
          wait -> {
            List<Reference<Thread>> threads = new ArrayList<>();
            for (int i = 0; i < MANY; i++) {
              threads.add(
                  new WeakReference<>(
                      Kit.virtual("abandoned", 3 + i % 5, waits.get(wait)).thread()));
            }
            threads.forEach(thread -> Kit.await("it parks", () -> isParked(thread.get())));
            // This puts every wait in the model.
            Sponsor.effectivePriority(Thread.currentThread());
            Kit.await(
                "the threads are collected",
                () -> {
                  System.gc();
                  return threads.stream().filter(thread -> !thread.refersTo(null)).count()
                      <= LOADERS;
                });
            Kit.await(
                "their tasks are collected",
                () -> Heap.count("dev.sponsor.tasks.ThreadTask") < MANY / 4);
          });
    }

    static void threadsThatCanBeWokenSurviveCollections() throws Exception {
      CountDownLatch gate = new CountDownLatch(1);
      CountDownLatch done = new CountDownLatch(MANY);
      for (int i = 0; i < MANY; i++) {
        Kit.virtual(
            "waiter",
            3,
            () -> {
              gate.await();
              done.countDown();
            });
      }
      System.gc();
      gate.countDown();
      do {
        System.gc();
      } while (!done.await(10, TimeUnit.MILLISECONDS));
    }

    @SuppressWarnings({"WaitNotInLoop", "LockNotBeforeTry"}) // The signaller never unlocks.
    private static void awaitAbandonedLock() throws Exception {
      Lock lock = new ReentrantLock();
      Condition ready = lock.newCondition();
      lock.lock();
      ThreadKind.VIRTUAL.start(
          () -> {
            lock.lock();
            lock.newCondition();
            ready.signal();
          });
      ready.await();
    }

    private static boolean isParked(Thread thread) {
      return thread == null || thread.getState() == Thread.State.WAITING;
    }

    @SuppressWarnings("WaitNotInLoop") // Nobody signals it.
    private static void awaitCondition() throws Exception {
      Lock lock = new ReentrantLock();
      Primitive.of(lock).hold(lock.newCondition()::await);
    }
  }

  static final class Features {
    static void aParkedThreadSponsorsAndIsAdmittedByPriority() {
      Section lock = Primitive.LOCK.create();
      Queue<Integer> admitted = new ConcurrentLinkedQueue<>();
      try (Puppet holder = new Puppet("holder", 1)) {
        holder.enter(lock);
        for (int priority : List.of(2, 9, 4)) {
          Kit.virtual("waiter", priority, () -> lock.hold(() -> admitted.add(priority)))
              .awaitBlocked();
        }
        System.gc();
        holder.expect(9);
      }
      Kit.await("all are admitted", () -> admitted.size() == 3);
      assertThat(admitted).containsExactly(9, 4, 2);
    }

    static void aThreadThatAFinalizerWakesKeepsItsPriority() {
      AtomicInteger sponsored = new AtomicInteger();
      for (int i = 0; i < 2 * LOADERS; i++) {
        Kit.virtual(
            "finalized",
            3,
            () -> {
              Object alarm = new Alarm();
              LockSupport.park(alarm);
              Thread self = Thread.currentThread();
              Kit.virtual("joiner", 9, self::join);
              Kit.await("it is sponsored", () -> Sponsor.effectivePriority(self) == 9);
              sponsored.incrementAndGet();
            });
      }
      Kit.await(
          "threads are woken and sponsored",
          () -> {
            System.gc();
            return sponsored.get() >= LOADERS;
          });
    }

    private static final class Alarm {
      private final Thread sleeper = Thread.currentThread();

      @Override
      @SuppressWarnings({"removal", "Finalize"}) // Programs still do this.
      protected void finalize() {
        LockSupport.unpark(sleeper);
      }
    }

    /** A thread that is parked for a lock is in the lock's queue, so the lock keeps it alive. */
    private static final ReentrantReadWriteLock KEPT = new ReentrantReadWriteLock();

    @Scenarios.Prints("hazard deadlock")
    static void whatDeadlocksIsReported() {
      Kit.virtual("upgrader", 5, () -> Primitive.of(KEPT.readLock()).hold(KEPT.writeLock()::lock));
    }
  }
}
