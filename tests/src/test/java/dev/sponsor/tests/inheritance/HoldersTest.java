package dev.sponsor.tests.inheritance;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.inheritance.Cases.each;
import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static dev.sponsor.tests.inheritance.Cases.eachPrimitive;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive.Section;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Whom a waiter sponsors, and until when, as the effective priorities show it. */
@Isolated
@OnEveryJdk
class HoldersTest {
  @TestFactory
  Stream<DynamicTest> holders() {
    return Scenarios.run(Jvm.withAgent(), Holders.class);
  }

  @TestFactory
  Stream<DynamicTest> withNoBudgetForGuesses() {
    return Scenarios.run(Jvm.withAgent("guess=0ms"), Certain.class);
  }

  static final class Certain {
    static void theHolderOfAStampedLockIsNoGuess() {
      Holders.sponsors(Primitive.STAMPED_LOCK, ThreadKind.VIRTUAL, ThreadKind.VIRTUAL);
    }
  }

  static final class Holders {
    static void aWaiterOfEitherKindSponsorsTheHolderUntilItReleases() {
      eachKind(holder -> eachKind(waiter -> eachPrimitive(p -> sponsors(p, holder, waiter))));
    }

    private static void sponsors(Primitive primitive, ThreadKind holder, ThreadKind waiter) {
      Section section = primitive.create();
      try (Puppet low = new Puppet(holder, "low", 2);
          Puppet urgent = new Puppet(waiter, "urgent", 9)) {
        low.enter(section);
        low.is(2);
        urgent.queueFor(section);
        low.expect(9);
        low.leave();
        low.is(2);
        urgent.awaitIdle();
        urgent.leave();
        urgent.is(9);
      }
    }

    static void anExceptionEndsTheSponsorship() {
      eachPrimitive(
          primitive -> {
            Section section = primitive.create();
            Kit.Body failing =
                () -> {
                  Kit.virtual("urgent", 9, () -> section.hold(() -> {}));
                  Puppet.expect(Thread.currentThread(), 9);
                  throw new IllegalStateException();
                };
            try (Puppet low = new Puppet("low", 2)) {
              low.run(
                  () -> {
                    assertThatThrownBy(() -> section.hold(failing))
                        .isInstanceOf(IllegalStateException.class);
                    low.is(2);
                  });
            }
          });
    }

    static void theHolderFollowsItsSponsorsPriorities() {
      eachPrimitive(
          primitive -> {
            Section section = primitive.create();
            try (Puppet low = new Puppet("low", 3);
                Puppet first = new Puppet("first", 6);
                Puppet second = new Puppet("second", 8)) {
              low.enter(section);
              first.queueFor(section);
              second.queueFor(section);
              low.expect(8);
              first.thread().setPriority(10);
              low.expect(10);
              first.thread().setPriority(1);
              low.is(8);
              second.thread().setPriority(2);
              low.is(3);
              low.thread().setPriority(1);
              low.is(2);
            }
          });
    }

    static void theRemainingWaitersSponsorTheNextHolder() {
      each(
          Stream.of(Primitive.values())
              .filter(primitive -> VIRTUAL_THREADS.isPresent() || !primitive.isMonitor())
              .toList(),
          primitive -> {
            Section section = primitive.create();
            try (Puppet low = new Puppet("low", 1);
                Puppet next = new Puppet("next", 8);
                Puppet last = new Puppet("last", 6)) {
              low.enter(section);
              next.queueFor(section);
              last.queueFor(section);
              low.expect(8);
              low.leave();
              next.awaitIdle();
              next.thread().setPriority(2);
              next.expect(6);
              low.is(1);
            }
          });
    }

    static void whicheverPlatformThreadEntersAMonitorNextIsSponsoredByTheOther() {
      each(
          Stream.of(Primitive.values()).filter(Primitive::isMonitor).toList(),
          primitive -> {
            Section section = primitive.create();
            try (Puppet low = new Puppet(ThreadKind.PLATFORM, "low", 1);
                Puppet one = new Puppet(ThreadKind.PLATFORM, "one", 6);
                Puppet other = new Puppet(ThreadKind.PLATFORM, "other", 6)) {
              low.enter(section);
              one.queueFor(section);
              other.queueFor(section);
              low.expect(6);
              low.leave();
              Kit.await("one of them is in", () -> one.isIdle() || other.isIdle());
              Puppet next = one.isIdle() ? one : other;
              next.thread().setPriority(2);
              next.expect(6);
              low.is(1);
            }
          });
    }

    static void locksAreReleasedInAnyOrder() {
      List<List<Integer>> orders =
          List.of(List.of(0, 1, 2), List.of(2, 1, 0), List.of(1, 2, 0), List.of(2, 0, 1));
      each(orders, Holders::releaseInOrder);
    }

    private static void releaseInOrder(List<Integer> order) {
      List<Lock> locks =
          List.of(
              new ReentrantLock(),
              new ReentrantReadWriteLock().writeLock(),
              new StampedLock().asWriteLock());
      List<Integer> lent = new ArrayList<>(List.of(5, 7, 9));
      try (Puppet low = new Puppet("low", 1)) {
        for (int i = 0; i < locks.size(); i++) {
          Lock lock = locks.get(i);
          low.run(lock::lock);
          Kit.virtual("waiter", lent.get(i), () -> Primitive.of(lock).hold(() -> {}));
          low.expect(lent.get(i));
        }
        for (int index : order) {
          low.run(locks.get(index)::unlock);
          lent.set(index, 1);
          low.is(lent.stream().max(Integer::compare).orElseThrow());
        }
      }
    }

    static void onlyTheOutermostReleaseOfAReentrantHoldCounts() {
      each(
          List.of(Primitive.BLOCK, Primitive.METHOD, Primitive.LOCK, Primitive.WRITE_LOCK),
          primitive -> {
            Section section = primitive.create();
            try (Puppet low = new Puppet("low", 1);
                Puppet urgent = new Puppet("urgent", 9)) {
              low.enter(section);
              low.enter(section);
              urgent.queueFor(section);
              low.expect(9);
              low.leave();
              low.is(9);
              low.leave();
              low.is(1);
            }
          });
    }

    static void aWaiterThatGivesUpSponsorsNoMore() {
      ReentrantLock lock = new ReentrantLock();
      givesUp(lock::lock, () -> lock.tryLock(150, MILLISECONDS));
      ReadWriteLock shared = new ReentrantReadWriteLock();
      givesUp(shared.readLock()::lock, () -> shared.writeLock().tryLock(150, MILLISECONDS));
      StampedLock stamped = new StampedLock();
      givesUp(stamped::writeLock, () -> stamped.tryReadLock(150, MILLISECONDS) != 0);
      Semaphore permit = new Semaphore(1);
      givesUp(permit::acquire, () -> permit.tryAcquire(150, MILLISECONDS));
    }

    private static void givesUp(Kit.Body acquire, Callable<Boolean> timedAttempt) {
      try (Puppet low = new Puppet("low", 1);
          Puppet urgent = new Puppet("urgent", 9)) {
        low.run(acquire);
        AtomicBoolean seen = new AtomicBoolean();
        urgent.block(() -> attemptUntil(seen, timedAttempt));
        low.expect(9);
        seen.set(true);
        urgent.awaitIdle();
        low.is(1);

        Kit.Body forEver = () -> attemptUntil(new AtomicBoolean(), timedAttempt);
        urgent.block(
            () -> assertThatThrownBy(forEver::run).isInstanceOf(InterruptedException.class));
        low.expect(9);
        urgent.thread().interrupt();
        urgent.awaitIdle();
        low.is(1);
      }
    }

    private static void attemptUntil(AtomicBoolean stop, Callable<Boolean> attempt)
        throws Exception {
      while (!stop.get()) {
        assertThat(attempt.call()).isFalse();
      }
    }

    static void waitGivesTheMonitorUpAndTakesItBack() {
      eachKind(
          kind -> {
            Object monitor = new Object();
            givesUpAndTakesBack(kind, Primitive.of(monitor), monitor::wait, monitor::notify);
          });
    }

    static void awaitGivesTheLockUpAndTakesItBack() {
      eachKind(
          kind ->
              each(
                  List.of(
                      new ReentrantLock(),
                      new ReentrantLock(true),
                      new ReentrantReadWriteLock().writeLock()),
                  lock -> {
                    Condition ready = lock.newCondition();
                    givesUpAndTakesBack(kind, Primitive.of(lock), ready::await, ready::signal);
                  }));
    }

    private static void givesUpAndTakesBack(
        ThreadKind kind, Section section, Kit.Body await, Kit.Body signal) {
      try (Puppet sleeper = new Puppet(kind, "sleeper", 2);
          Puppet waker = new Puppet(kind, "waker", 7);
          Puppet late = new Puppet(kind, "late", 9)) {
        sleeper.enter(section);
        waker.queueFor(section);
        sleeper.expect(7);
        sleeper.block(await);
        waker.awaitIdle();
        sleeper.is(2);

        waker.run(signal);
        waker.thread().setPriority(1);
        waker.expect(2);
        waker.leave();
        sleeper.awaitIdle();
        waker.is(1);
        late.queueFor(section);
        sleeper.expect(9);
        waker.is(1);
      }
    }

    static void aWriterSponsorsEveryReaderAndReadersTheWriter() {
      each(
          List.of(
              new ReentrantReadWriteLock(),
              new ReentrantReadWriteLock(true),
              new StampedLock().asReadWriteLock()),
          lock -> {
            try (Puppet one = new Puppet("one", 1);
                Puppet other = new Puppet(ThreadKind.PLATFORM, "other", 2);
                Puppet writer = new Puppet("writer", 7)) {
              one.run(lock.readLock()::lock);
              other.run(lock.readLock()::lock);
              writer.block(lock.writeLock()::lock);
              one.expect(7);
              other.expect(7);
              one.run(lock.readLock()::unlock);
              one.is(1);
              other.is(7);
              other.run(lock.readLock()::unlock);
              writer.awaitIdle();
              other.is(2);
              one.thread().setPriority(9);
              one.block(lock.readLock()::lock);
              writer.expect(9);
              writer.run(lock.writeLock()::unlock);
              writer.is(7);
            }
          });
    }

    static void aWaiterSponsorsEveryHolderOfAPool() {
      Semaphore pool = new Semaphore(2);
      try (Puppet former = new Puppet("former", 1);
          Puppet one = new Puppet("one", 1);
          Puppet other = new Puppet("other", 2);
          Puppet urgent = new Puppet("urgent", 9)) {
        former.run(pool::acquire);
        former.run(pool::release);
        one.run(pool::acquireUninterruptibly);
        other.run(pool::drainPermits);
        urgent.block(pool::acquire);
        one.expect(9);
        other.expect(9);
        former.is(1);
        one.run(pool::release);
        urgent.awaitIdle();
        one.is(1);
        other.is(2);
      }
    }

    static void aWaiterSponsorsWhoeverReleasesASignal() {
      Semaphore signal = new Semaphore(0);
      try (Puppet producer = new Puppet("producer", 1);
          Puppet bystander = new Puppet("bystander", 1);
          Puppet consumer = new Puppet("consumer", 9)) {
        producer.run(signal::release);
        consumer.run(signal::acquire);
        consumer.block(signal::acquire);
        producer.expect(9);
        bystander.is(1);
        producer.run(signal::release);
        consumer.awaitIdle();
        producer.is(1);
      }
    }

    static void aJoinerSponsorsTheThreadUntilItGivesUp() {
      eachKind(joined -> eachKind(joiner -> joins(joined, joiner)));
    }

    private static void joins(ThreadKind joined, ThreadKind joiner) {
      try (Puppet low = new Puppet(joined, "low", 1);
          Puppet urgent = new Puppet(joiner, "urgent", 9)) {
        urgent.block(
            () -> assertThatThrownBy(low.thread()::join).isInstanceOf(InterruptedException.class));
        low.expect(9);
        urgent.thread().interrupt();
        urgent.awaitIdle();
        low.is(1);
        urgent.run(() -> low.thread().join(5));
        low.is(1);
      }
    }

    static void sponsorshipPassesAlongAChainOfEveryPrimitive() {
      List<Puppet> chain = new ArrayList<>();
      Section previous = null;
      for (Primitive primitive : Primitive.values()) {
        Section section = primitive.create();
        ThreadKind kind = chain.size() % 3 == 1 ? ThreadKind.PLATFORM : ThreadKind.VIRTUAL;
        Puppet link = new Puppet(kind, primitive.name(), 1);
        link.enter(section);
        if (previous != null) {
          link.queueFor(previous);
        }
        chain.add(link);
        previous = section;
      }
      Thread last = chain.get(chain.size() - 1).thread();
      CompletableFuture<Boolean> future =
          CompletableFuture.supplyAsync(
              () -> joinQuietly(last), work -> Kit.virtual("producer", 1, work::run));
      Kit.Actor urgent = Kit.virtual("urgent", 9, future::join);
      chain.forEach(link -> link.expect(9));
      urgent.thread().setPriority(4);
      chain.forEach(link -> link.is(4));
      chain.forEach(Puppet::close);
      urgent.awaitEnd();
    }

    private static boolean joinQuietly(Thread thread) {
      try {
        thread.join();
        return true;
      } catch (InterruptedException e) {
        return false;
      }
    }

    @Scenarios.Prints
    static void aCycleDoesNotKeepItselfBoosted() {
      ReentrantLock left = new ReentrantLock();
      ReentrantLock right = new ReentrantLock();
      try (Puppet one = new Puppet("one", 1);
          Puppet other = new Puppet("other", 2)) {
        one.run(left::lock);
        other.run(right::lock);
        one.block(() -> assertThatThrownBy(right::lockInterruptibly).isNotNull());
        other.block(() -> assertThatThrownBy(left::lockInterruptibly).isNotNull());
        Kit.Actor urgent =
            Kit.virtual("urgent", 9, () -> assertThatThrownBy(left::lockInterruptibly).isNotNull());
        other.expect(9);
        urgent.thread().interrupt();
        urgent.awaitEnd();
        one.is(2);
        other.is(2);
        one.thread().interrupt();
        other.thread().interrupt();
      }
    }

    static void aNewThreadStartsAtItsCreatorsBasePriority() {
      eachKind(
          kind -> {
            Section section = Primitive.LOCK.create();
            try (Puppet low = new Puppet("low", 2);
                Puppet urgent = new Puppet("urgent", 9)) {
              low.enter(section);
              urgent.queueFor(section);
              low.expect(9);
              low.run(
                  () -> {
                    Thread child = kind.start(() -> Kit.sleep(1));
                    assertThat(Sponsor.basePriority(child)).isEqualTo(2);
                    assertThat(Sponsor.effectivePriority(child)).isEqualTo(2);
                  });
            }
          });
    }
  }
}
