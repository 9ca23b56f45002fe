package dev.sponsor.tests.order;

import static dev.sponsor.tests.inheritance.Cases.each;
import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static dev.sponsor.tests.inheritance.Primitive.BLOCK;
import static dev.sponsor.tests.inheritance.Primitive.BLOCKING_QUEUE;
import static dev.sponsor.tests.inheritance.Primitive.FAIR_LOCK;
import static dev.sponsor.tests.inheritance.Primitive.FAIR_SEMAPHORE;
import static dev.sponsor.tests.inheritance.Primitive.LOCK;
import static dev.sponsor.tests.inheritance.Primitive.METHOD;
import static dev.sponsor.tests.inheritance.Primitive.SEMAPHORE;
import static dev.sponsor.tests.inheritance.Primitive.TIMED_LOCK;
import static dev.sponsor.tests.inheritance.Primitive.WRITE_LOCK;
import static dev.sponsor.tests.order.Line.ARRIVALS;
import static dev.sponsor.tests.order.Line.BY_PRIORITY;
import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import dev.sponsor.tests.inheritance.Puppet;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** The order in which waiters get what they wait for. */
@Isolated
@OnEveryJdk
class AdmissionTest {
  @TestFactory
  Stream<DynamicTest> admission() {
    return Scenarios.run(Jvm.withAgent("reserve=0%", "inversion=1h"), Admission.class);
  }

  static final class Admission {

    private static final List<Primitive> LOCKS =
        List.of(LOCK, TIMED_LOCK, WRITE_LOCK, SEMAPHORE, BLOCKING_QUEUE);

    private static String orderOf(Primitive primitive, ThreadKind kind, String arrivals) {
      Section section = primitive.create();
      try (Puppet holder = new Puppet("holder", 1)) {
        holder.enter(section);
        Line line = new Line().join(kind, section, arrivals);

        holder.leave();
        return line.order();
      }
    }

    static void locksAndSemaphoresAdmitByPriorityAndThenByArrival() {
      eachKind(
          kind ->
              each(
                  LOCKS, lock -> assertThat(orderOf(lock, kind, ARRIVALS)).isEqualTo(BY_PRIORITY)));
    }

    static void fairLocksKeepTheirOrder() {
      each(
          List.of(FAIR_LOCK, FAIR_SEMAPHORE),
          lock -> assertThat(orderOf(lock, ThreadKind.VIRTUAL, ARRIVALS)).isEqualTo(ARRIVALS));
    }

    static void theEffectivePriorityAtTheReleaseCounts() {
      each(
          List.of(LOCK, SEMAPHORE),
          primitive -> {
            Section section = primitive.create();
            try (Puppet holder = new Puppet("holder", 5)) {
              holder.enter(section);
              Line line = new Line().join(ThreadKind.VIRTUAL, section, "a5 b5 c5 d5");
              line.waiter(2).setPriority(7);
              line.waiter(0).setPriority(3);
              Kit.virtual("joiner", 9, line.waiter(3)::join).awaitBlocked();

              holder.leave();
              assertThat(line.order()).isEqualTo("d5 c5 b5 a5");
            }
          });
    }

    static void readersAndWritersAreAdmittedByPriority() {
      ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
      try (Puppet holder = new Puppet("holder", 1)) {
        holder.run(lock.writeLock()::lock);
        Line line =
            new Line()
                .join(ThreadKind.VIRTUAL, Primitive.of(lock.writeLock()), "w2 w3")
                .join(ThreadKind.VIRTUAL, Primitive.of(lock.readLock()), "r9")
                .join(ThreadKind.VIRTUAL, Primitive.of(lock.writeLock()), "w7")
                .join(ThreadKind.VIRTUAL, Primitive.of(lock.readLock()), "r4");
        holder.run(lock.writeLock()::unlock);
        assertThat(line.order()).isEqualTo("r9 w7 r4 w3 w2");
      }
    }

    static void readersThatQueuedSideBySidePassAWriterTogether() {
      for (ThreadKind kind : ThreadKind.available()) {
        ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
        CyclicBarrier meeting = new CyclicBarrier(3);
        Section readAndMeet =
            body -> {
              lock.readLock().lock();
              assertThat(lock.getReadHoldCount()).isEqualTo(1);
              body.run();
              meeting.await();
              lock.readLock().unlock();
              assertThat(lock.getReadHoldCount()).isZero();
            };
        lock.writeLock().lock();
        Line line =
            new Line()
                .join(kind, Primitive.of(lock.writeLock()), "w3")
                .join(kind, readAndMeet, "r2 r9 r4");
        line.awaitSeen();
        lock.writeLock().unlock();
        assertThat(line.order()).matches("(r. ){3}w3");
        assertThat(lock.getReadLockCount()).isZero();
      }
    }

    @SuppressWarnings("WaitNotInLoop") // The JDK's conditions do not wake spuriously.
    static void signalledWaitersTakeTheLockBackByPriority() {
      eachKind(
          kind ->
              each(
                  List.<Lock>of(new ReentrantLock(), new ReentrantReadWriteLock().writeLock()),
                  lock -> {
                    Condition ready = lock.newCondition();
                    Section section = Primitive.of(lock);
                    assertThat(orderAfter(kind, section, ready::await, ready::signalAll))
                        .isEqualTo(BY_PRIORITY);
                    Kit.Body timed = () -> assertThat(ready.await(1, DAYS)).isTrue();
                    assertThat(orderAfter(kind, section, timed, ready::signalAll))
                        .isEqualTo(BY_PRIORITY);
                  }));
    }

    static String orderAfter(ThreadKind kind, Section section, Kit.Body await, Kit.Body signal)
        throws Exception {
      Section twiceAndWait =
          inside ->
              section.hold(
                  () -> {
                    section.hold(await);
                    inside.run();
                  });
      Line line = new Line().join(kind, twiceAndWait, ARRIVALS);
      section.hold(signal);
      return line.order();
    }

    static void signalStillChoosesTheLongestWaiter() throws Exception {
      ReentrantLock lock = new ReentrantLock();
      Condition ready = lock.newCondition();
      Section section = Primitive.of(lock);
      Section waiting = Primitive.between(() -> section.hold(ready::await), () -> {});
      Line line = new Line().join(ThreadKind.VIRTUAL, waiting, "a2 b9");
      section.hold(ready::signal);
      Kit.await("a waiter ends", () -> !line.admitted.isEmpty());
      section.hold(ready::signal);
      assertThat(line.order()).isEqualTo("a2 b9");
    }

    static void theWaitersAheadInAFixedOrderAreSponsored() {
      eachKind(
          kind ->
              each(
                  List.of(FAIR_LOCK, FAIR_SEMAPHORE, Primitive.STAMPED_LOCK, BLOCK),
                  primitive -> {
                    Section section = primitive.create();
                    try (Puppet holder = new Puppet("holder", 1)) {
                      holder.enter(section);
                      Line low = new Line().join(kind, section, "a1 b1 c1 d1");
                      try (Kit.Hogs hogs = Kit.hogs(5)) {
                        Line urgent = new Line().join(ThreadKind.PLATFORM, section, "u9");
                        holder.close();
                        assertThat(urgent.order()).isEqualTo("u9");
                      }
                      assertThat(low.order().split(" ")).hasSize(4);
                    }
                  }));
    }

    static void aLowWaiterIsNotPassedOverForEver() {
      each(
          List.of(LOCK, SEMAPHORE, BLOCK),
          primitive -> {
            Section section = primitive.create();
            AtomicBoolean served = new AtomicBoolean();
            List<Kit.Actor> all = new ArrayList<>();
            try (Puppet holder = new Puppet("holder", 9)) {
              holder.enter(section);
              all.add(Kit.virtual("low", 1, () -> section.hold(() -> served.set(true))));
              for (int i = 0; i < 4; i++) {
                all.add(Kit.virtual("urgent", 9, () -> crowd(section, served)));
              }
              all.forEach(Kit.Actor::awaitBlocked);
            }
            all.forEach(Kit.Actor::awaitEnd);
          });
    }

    /** A pool's idle worker waits for nothing that the model knows, until it has been woken. */
    static void anIdleWorkerIsNotPassedOverForEver() {
      AtomicBoolean served = new AtomicBoolean();
      ReentrantLock lock = new ReentrantLock();
      Condition ready = lock.newCondition();
      Section section = Primitive.of(lock);
      BlockingQueue<Runnable> queue =
          new LinkedBlockingQueue<>() {
            @Override
            public Runnable take() throws InterruptedException {
              lock.lock();
              try {
                while (!served.get()) {
                  ready.await();
                  served.set(true);
                }
              } finally {
                lock.unlock();
              }
              return super.take();
            }
          };
      ThreadPoolExecutor pool = new ThreadPoolExecutor(1, 1, 0, DAYS, queue);
      pool.prestartCoreThread();
      Section signalling = inside -> section.hold(() -> signalAndRun(ready, inside));
      List<Kit.Actor> crowd = new ArrayList<>();
      for (int i = 0; i < 4; i++) {
        crowd.add(Kit.virtual("crowd", 7, () -> crowd(signalling, served)));
      }
      crowd.forEach(Kit.Actor::awaitEnd);
      Backports.close(pool);
    }

    private static void signalAndRun(Condition condition, Kit.Body body) throws Exception {
      condition.signal();
      body.run();
    }

    private static void crowd(Section section, AtomicBoolean until) throws Exception {
      while (!until.get()) {
        section.hold(() -> Kit.sleep(1));
      }
    }

    static void aLowThreadThatComesStraightBackFindsItsLockHandedOver() {
      each(
          List.of(LOCK, SEMAPHORE),
          primitive -> {
            for (int i = 0; i < 20; i++) {
              assertThat(urgentEntersBetween(ThreadKind.VIRTUAL, primitive.create(), () -> {}))
                  .isTrue();
            }
          });
    }

    /**
     * The low thread stands back for only so long, so the system can spoil any one round. If it did
     * not stand back, it would win most of them.
     */
    static void aLowThreadThatComesStraightBackToAMonitorLetsItsSponsorIn() {
      Kit.Body awaitLoan =
          () -> Kit.spinUntil(() -> Sponsor.effectivePriority(Thread.currentThread()) == 9);
      each(
          List.of(BLOCK, METHOD),
          primitive -> {
            // Far more wins than losses, in some stretch of rounds.
            for (int lead = 0; lead < 100; ) {
              boolean won = urgentEntersBetween(ThreadKind.PLATFORM, primitive.create(), awaitLoan);
              lead = won ? lead + 1 : Math.max(lead - 2, 0);
            }
          });
    }

    /** A low thread leaves a section that an urgent one waits for, and at once enters it again. */
    private static boolean urgentEntersBetween(
        ThreadKind kind, Section section, Kit.Body beforeLeaving) {
      AtomicBoolean entered = new AtomicBoolean();
      AtomicBoolean between = new AtomicBoolean();
      AtomicReference<Kit.Actor> urgent = new AtomicReference<>();
      Kit.Body first =
          () -> {
            urgent.set(
                Kit.start(kind, "urgent", 9, () -> section.hold(() -> entered.set(true)))
                    .awaitBlocked());
            beforeLeaving.run();
          };
      Kit.Body second = () -> between.set(entered.get());
      Kit.start(
              kind,
              "low",
              1,
              () -> {
                // After a synchronized method, a thread stands back only at its next poll.
                for (Kit.Body body : List.of(first, second)) {
                  section.hold(body);
                }
              })
          .awaitEnd();
      urgent.get().awaitEnd();
      return between.get();
    }

    static void aLocksQueriesStayTrue() {
      ReentrantLock lock = new ReentrantLock();
      try (Puppet holder = new Puppet("holder", 1);
          Puppet low = new Puppet("low", 2);
          Puppet urgent = new Puppet("urgent", 9);
          Puppet last = new Puppet("last", 2)) {
        holder.run(lock::lock);
        List.of(low, urgent, last).forEach(waiter -> waiter.block(lock::lock));
        assertThat(lock.getQueueLength()).isEqualTo(3);
        holder.run(lock::unlock);
        urgent.run(() -> assertThat(lock.getHoldCount()).isEqualTo(1));
        assertThat(lock.getQueueLength()).isEqualTo(2);
        assertThat(lock.hasQueuedThread(urgent.thread())).isFalse();
        assertThat(lock.hasQueuedThread(low.thread())).isTrue();
        assertThat(lock.toString()).contains("Locked by thread urgent");
        List.of(urgent, low, last).forEach(owner -> owner.run(lock::unlock));
        assertThat(lock.hasQueuedThreads()).isFalse();
        assertThat(lock.isLocked()).isFalse();
      }
    }

    static void permitsGoToTheMostUrgentAndTheCountsStayTrue() {
      Semaphore permits = new Semaphore(0);
      Section one = Primitive.between(permits::acquire, () -> {});
      Line low = new Line().join(ThreadKind.VIRTUAL, one, "a1 b2");
      Line urgent = new Line().join(ThreadKind.VIRTUAL, one, "c8 d9");
      permits.release(2);
      assertThat(urgent.order().split(" ")).hasSize(2);
      assertThat(permits.getQueueLength()).isEqualTo(2);
      assertThat(permits.availablePermits()).isZero();
      permits.release(3);
      assertThat(low.order().split(" ")).hasSize(2);
      assertThat(permits.availablePermits()).isEqualTo(1);
    }

    static void anUrgentRequestThatCannotBeMetHoldsNobodyUp() {
      Semaphore permits = new Semaphore(0);
      Line low =
          new Line().join(ThreadKind.VIRTUAL, Primitive.between(permits::acquire, () -> {}), "a1");
      Kit.Actor urgent = Kit.virtual("urgent", 9, () -> permits.acquire(2)).awaitBlocked();
      permits.release();
      assertThat(low.order()).isEqualTo("a1");
      permits.release(2);
      urgent.awaitEnd();
    }

    static void aWaiterThatIsHandedTheLockKeepsItsInterrupt() {
      ReentrantLock lock = new ReentrantLock();
      try (Puppet holder = new Puppet("holder", 1);
          Puppet low = new Puppet("low", 2);
          Puppet urgent = new Puppet("urgent", 9)) {
        holder.run(lock::lock);
        low.queueFor(Primitive.of(lock));
        urgent.block(
            () -> {
              Thread.currentThread().interrupt();
              lock.lock();
              assertThat(Thread.interrupted()).isTrue();
            });
        holder.run(lock::unlock);
        urgent.run(lock::unlock);
      }
    }
  }
}
