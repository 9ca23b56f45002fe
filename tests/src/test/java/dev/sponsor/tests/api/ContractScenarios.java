package dev.sponsor.tests.api;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.api.Tasks.factory;
import static dev.sponsor.tests.api.Tasks.start;
import static dev.sponsor.tests.api.Tasks.waiter;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.CeilingLock;
import dev.sponsor.Race;
import dev.sponsor.ReadWriteSerializer;
import dev.sponsor.Scope;
import dev.sponsor.Serializer;
import dev.sponsor.Sponsor;
import dev.sponsor.SponsorClass;
import dev.sponsor.SponsorSemaphore;
import dev.sponsor.tests.Feature;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.ThreadKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** What the API promises whether or not the agent is present. */
final class ContractScenarios {
  private static final Duration MOMENT = Duration.ofMillis(5);

  private ContractScenarios() {}

  static void prioritiesOutOfRangeAreRefused() {
    assertThatThrownBy(() -> Sponsor.at(11))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessage("priority must be from 0 to 10, not 11");
    assertThatThrownBy(() -> Sponsor.start(-1, () -> {})).hasMessageContaining("not -1");
    assertThatThrownBy(() -> new CeilingLock(0)).hasMessageContaining("from 1 to 10");
    assertThatThrownBy(() -> new Race<>().fork(0, () -> 1)).hasMessageContaining("from 1 to 10");
  }

  static void withNoFactoryTasksGetVirtualThreadsOrElseDaemons() throws Exception {
    Thread started = Sponsor.start(5, () -> {});
    try (var race = new Race<Thread>()) {
      race.fork(Thread::currentThread);
      ThreadKind expected = VIRTUAL_THREADS.isPresent() ? ThreadKind.VIRTUAL : ThreadKind.PLATFORM;
      assertThat(List.of(started, race.next()))
          .allMatch(Thread::isDaemon)
          .map(ThreadKind::of)
          .containsOnly(expected);
    }
  }

  static void factoryThatRefusesLeavesNoPriorityBehind() {
    assertThatThrownBy(() -> Sponsor.start(2, unused -> null, () -> {}))
        .isInstanceOf(RejectedExecutionException.class);
    assertThat(Sponsor.basePriority(Thread.currentThread())).isEqualTo(5);
  }

  static void scopesCloseOnceInOrderOnTheirOwnThread() {
    Scope outer = Sponsor.at(6);
    Scope inner = Sponsor.at(7);
    assertThatThrownBy(outer::close).isInstanceOf(IllegalStateException.class);
    String refusal =
        Feature.WRONG_THREAD_EXCEPTION.isPresent()
            ? "java.lang.WrongThreadException"
            : "java.lang.IllegalStateException";
    Kit.Body intrude = () -> assertThatThrownBy(inner::close).isInstanceOf(Class.forName(refusal));
    start("other", 5, intrude).awaitEnd();
    inner.close();
    inner.close();
    outer.close();
    assertThat(Sponsor.basePriority(Thread.currentThread())).isEqualTo(5);
  }

  static void placeholderIsAnOrdinaryFuture() throws Exception {
    CompletableFuture<String> placeholder = SponsorClass.any().newPlaceholder();
    start("producer", 1, () -> placeholder.complete("done"));
    assertThat(placeholder.thenApply(String::length).get()).isEqualTo(4);
  }

  static void semaphoreActionsRunWithThePermitHeld() throws Exception {
    var semaphore = new SponsorSemaphore(1, SponsorClass.all());
    List<Integer> seen = new ArrayList<>();
    Runnable look = () -> seen.add(semaphore.availablePermits());
    semaphore.acquire(look);
    assertThat(semaphore.tryAcquire(MOMENT, look)).isFalse();
    assertThat(semaphore.tryAcquire(MOMENT)).isFalse();
    semaphore.release(look);
    assertThat(semaphore.tryAcquire(Duration.ofSeconds(Long.MAX_VALUE), look)).isTrue();
    semaphore.release();
    assertThat(seen).containsExactly(0, 0, 0);
  }

  static void semaphoreKeepsItsPermitWhenAnActionThrows() throws Exception {
    var semaphore = new SponsorSemaphore(1, SponsorClass.all());
    Runnable broken =
        () -> {
          throw new ArithmeticException();
        };
    assertThatThrownBy(() -> semaphore.acquire(broken)).isInstanceOf(ArithmeticException.class);
    assertThat(semaphore.availablePermits()).isOne();
    semaphore.acquire();
    assertThatThrownBy(() -> semaphore.release(broken)).isInstanceOf(ArithmeticException.class);
    assertThat(semaphore.availablePermits()).isOne();
  }

  static void serializersExcludeAndReenter() {
    var serializer = new Serializer();
    var shared = new ReadWriteSerializer();
    var ceiling = new CeilingLock(7);
    int[] counts = new int[3];
    Kit.Body count =
        () -> {
          for (int i = 0; i < 200; i++) {
            try (var entered = serializer.enter()) {
              serializer.enter().close();
              incrementSlowly(counts, 0);
            }
            try (var entered = shared.write()) {
              shared.read().close();
              shared.write().close();
              incrementSlowly(counts, 1);
            }
            try (var entered = shared.read()) {
              int seen = counts[1];
              shared.read().close();
              LockSupport.parkNanos(1);
              assertThat(counts[1]).isEqualTo(seen);
            }
            ceiling.lock();
            try {
              incrementSlowly(counts, 2);
            } finally {
              ceiling.unlock();
            }
          }
        };
    Stream.of(2, 4, 6, 8).map(p -> start("counter", p, count)).toList().forEach(Actor::awaitEnd);
    assertThat(counts).containsOnly(800);
  }

  static void readersShareAndCannotUpgrade() throws Exception {
    var serializer = new ReadWriteSerializer();
    try (var entered = serializer.read()) {
      start("reader", 5, () -> serializer.read().close()).awaitEnd();
      assertThatThrownBy(serializer::write).isInstanceOf(IllegalStateException.class);
    }
    serializer.write().close();
  }

  static void interruptedWaitersLeaveNoTrace() throws Exception {
    var serializer = new ReadWriteSerializer();
    try (var entered = serializer.write()) {
      for (Kit.Body enter : List.<Kit.Body>of(serializer::read, serializer::write)) {
        Kit.Body interrupted =
            () -> assertThatThrownBy(enter::run).isInstanceOf(InterruptedException.class);
        Actor actor = waiter("waiter", 5, interrupted);
        actor.thread().interrupt();
        actor.awaitEnd();
      }
    }
    serializer.read().close();
    serializer.write().close();
  }

  @SuppressWarnings({"WaitNotInLoop", "JavaUtilDate"}) // Each wait is meant to time out.
  static void ceilingLockKeepsTheContractOfLock() throws Exception {
    Lock lock = new CeilingLock(7);
    Condition condition = lock.newCondition();
    assertThatThrownBy(lock::unlock).isInstanceOf(IllegalMonitorStateException.class);
    assertThatThrownBy(condition::await).isInstanceOf(IllegalMonitorStateException.class);
    lock.lockInterruptibly();
    try {
      start("other", 5, () -> assertThat(lock.tryLock(1, MILLISECONDS)).isFalse()).awaitEnd();
      assertThat(condition.await(1, MILLISECONDS)).isFalse();
      assertThat(condition.awaitNanos(1)).isNotPositive();
      assertThat(condition.awaitUntil(new Date(0))).isFalse();
    } finally {
      lock.unlock();
    }
    assertThat(Sponsor.effectivePriority(Thread.currentThread())).isEqualTo(5);
  }

  static void racePassesOverFailuresUntilNothingElseIsLeft() throws Exception {
    try (var race = new Race<String>(factory(), SponsorClass.all())) {
      race.fork(failing("one"));
      race.fork(failing("two"));
      race.fork(() -> "result");
      assertThat(race.next()).isEqualTo("result");
      assertThatThrownBy(race::next)
          .isInstanceOf(ExecutionException.class)
          .hasCauseInstanceOf(ArithmeticException.class)
          .satisfies(failure -> assertThat(failure.getSuppressed()).hasSize(1));
      assertThatThrownBy(race::next).isInstanceOf(NoSuchElementException.class);
    }
  }

  static void closingARaceUnwindsItsLosers() throws Exception {
    var serializer = new Serializer();
    var loser = new Spinner();
    var unwound = new AtomicBoolean();
    var race = new Race<String>(factory(), SponsorClass.all());
    try (race) {
      race.fork(
          () -> {
            try (var entered = serializer.enter()) {
              loser.spin();
            }
            unwound.set(true);
            return "loser";
          });
      loser.awaitProgress();
      assertThatThrownBy(() -> race.next(MOMENT)).isInstanceOf(TimeoutException.class);
      race.fork(() -> "winner");
      assertThat(race.next()).isEqualTo("winner");
      Thread.currentThread().interrupt();
    }
    assertThat(Thread.interrupted()).isTrue();
    assertThat(unwound).isTrue();
    assertThatThrownBy(() -> race.fork(() -> "late")).isInstanceOf(IllegalStateException.class);
  }

  static void cancellingARaceWakesItsWaitersAndDoesNotWait() {
    var release = new CompletableFuture<String>();
    try (var race = new Race<String>(factory(), SponsorClass.all())) {
      race.fork(release::join);
      Kit.Body next =
          () -> assertThatThrownBy(race::next).isInstanceOf(CancellationException.class);
      Actor waiter = waiter("waiter", 5, next);
      race.cancel();
      waiter.awaitEnd();
      release.complete("deaf to interrupts");
    }
  }

  static void taskCannotCloseItsOwnRace() {
    try (var race = new Race<String>(factory(), SponsorClass.all())) {
      race.fork(
          () -> {
            race.close();
            return "closed";
          });
      assertThatThrownBy(race::next).hasCauseInstanceOf(IllegalStateException.class);
    }
  }

  private static Callable<String> failing(String message) {
    return () -> {
      throw new ArithmeticException(message);
    };
  }

  private static void incrementSlowly(int[] counts, int index) {
    int seen = counts[index];
    LockSupport.parkNanos(1);
    counts[index] = seen + 1;
  }
}
