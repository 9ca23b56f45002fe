package dev.sponsor.tests.api;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.api.Tasks.assertEffective;
import static dev.sponsor.tests.api.Tasks.factory;
import static dev.sponsor.tests.api.Tasks.kind;
import static dev.sponsor.tests.api.Tasks.start;
import static dev.sponsor.tests.api.Tasks.waiter;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.CeilingLock;
import dev.sponsor.Priority;
import dev.sponsor.Race;
import dev.sponsor.Serializer;
import dev.sponsor.Sponsor;
import dev.sponsor.SponsorClass;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;

/** Base priorities, staying, ceilings and races under the agent. */
final class PriorityScenarios {
  private PriorityScenarios() {}

  static void scopesNestAndBeatRulesAndSetPriority() {
    assertThat(Sponsor.isPresent()).isTrue();
    Kit.Body body =
        () -> {
          assertThat(base()).isEqualTo(3);
          try (var outer = Sponsor.at(8)) {
            Thread.currentThread().setPriority(6);
            try (var inner = Sponsor.at(2)) {
              assertThat(base()).isEqualTo(2);
            }
            assertThat(base()).isEqualTo(8);
            assertThat(effective()).isEqualTo(8);
          }
          assertThat(base()).isEqualTo(3);
        };
    start("ruled", 4, body).awaitEnd();
  }

  static void annotationLastsForTheCall() {
    Kit.Body body =
        () -> {
          assertThat(baseInAnnotatedMethod(false)).isEqualTo(8);
          assertThatThrownBy(() -> baseInAnnotatedMethod(true)).hasMessage("on purpose");
          assertThat(base()).isEqualTo(4);
        };
    start("caller", 4, body).awaitEnd();
  }

  static void threadsAndSubmittedTasksStartAtTheScopesPriority() throws Exception {
    var inherited = new CompletableFuture<Integer>();
    var given = new CompletableFuture<Integer>();
    ExecutorService pool = Executors.newSingleThreadExecutor(factory());
    try (var closing = new Closing(pool)) {
      assertThat(pool.submit(PriorityScenarios::base).get()).isEqualTo(5);
      try (var scope = Sponsor.at(7)) {
        kind().start(() -> inherited.complete(base()));
        Sponsor.start(2, factory(), () -> given.complete(base()));
        assertThat(pool.submit(PriorityScenarios::base).get()).isEqualTo(7);
      }
    }
    assertThat(inherited.get()).isEqualTo(7);
    assertThat(given.get()).isEqualTo(2);
  }

  static void stayedTaskStopsAndResumes() {
    var spinner = new Spinner();
    Actor task = start("task", 7, spinner::spin);
    spinner.awaitProgress();
    Sponsor.stay(task.thread());
    Sponsor.stay(task.thread());
    assertThat(Sponsor.basePriority(task.thread())).isZero();
    spinner.assertStopped();
    Sponsor.resume(task.thread());
    assertEffective(task, 7);
    spinner.awaitProgress();
    spinner.finish();
    task.awaitEnd();
  }

  static void taskStayedBeforeItStartsRunsWhenJoined() throws Exception {
    var spinner = new Spinner();
    Thread task = kind().newThread(spinner::spin);
    Sponsor.stay(task);
    task.start();
    spinner.assertStopped();
    assertThat(spinner.turns()).isZero();
    Actor joiner = start("joiner", 6, task::join);
    spinner.awaitProgress();
    joiner.awaitBlocked();
    spinner.finish();
    joiner.awaitEnd();
  }

  static void taskThatStaysItselfKeepsItsPermitAndInterrupt() {
    var spinner = new Spinner();
    Kit.Body body =
        () -> {
          LockSupport.unpark(Thread.currentThread());
          Sponsor.stay(Thread.currentThread());
          assertThat(Thread.interrupted()).isTrue();
          LockSupport.park();
          spinner.spin();
        };
    Actor task = start("task", 5, body);
    await("it stays itself", () -> Sponsor.basePriority(task.thread()) == 0);
    task.thread().interrupt();
    spinner.assertStopped();
    assertThat(spinner.turns()).isZero();
    Sponsor.resume(task.thread());
    spinner.awaitProgress();
    spinner.finish();
    task.awaitEnd();
  }

  static void taskAtPriorityZeroRunsExactlyWhileSponsored() {
    var spinner = new Spinner();
    Thread task = Sponsor.start(0, factory(), spinner::spin);
    spinner.assertStopped();
    Kit.Body join = () -> assertThatThrownBy(task::join).isInstanceOf(InterruptedException.class);
    Actor joiner = start("joiner", 6, join);
    spinner.awaitProgress();
    joiner.thread().interrupt();
    joiner.awaitEnd();
    spinner.assertStopped();
    spinner.finish();
    start("reaper", 5, task::join).awaitEnd();
  }

  static void stayedHolderRollsForwardAndStopsAgain() {
    var serializer = new Serializer();
    var inside = new Spinner();
    var after = new Spinner();
    Kit.Body hold =
        () -> {
          try (var entered = serializer.enter()) {
            inside.spin();
          }
          after.spin();
        };
    Actor holder = start("holder", 2, hold);
    inside.awaitProgress();
    Sponsor.stay(holder.thread());
    inside.assertStopped();
    Actor urgent = waiter("urgent", 8, () -> serializer.enter().close());
    assertEffective(holder, 8);
    inside.awaitProgress();
    inside.finish();
    urgent.awaitEnd();
    after.assertStopped();
    assertThat(after.turns()).isZero();
    after.finish();
    Sponsor.resume(holder.thread());
    holder.awaitEnd();
  }

  static void ceilingsNestAndDropInAnyOrder() {
    Lock lower = new CeilingLock(6);
    Lock higher = new CeilingLock(8);
    Kit.Body body =
        () -> {
          assertThat(higher.tryLock()).isTrue();
          assertThat(higher.tryLock()).isTrue();
          assertThat(lower.tryLock(1, MILLISECONDS)).isTrue();
          higher.unlock();
          assertThat(List.of(base(), effective())).containsExactly(2, 8);
          higher.unlock();
          assertThat(effective()).isEqualTo(6);
          lower.unlock();
          assertThat(effective()).isEqualTo(2);
        };
    start("holder", 2, body).awaitEnd();
  }

  static void ceilingOutlastsStayingAndYieldsToAHigherWaiter() {
    Lock lock = new CeilingLock(6);
    var inside = new Spinner();
    Actor holder = start("holder", 2, () -> locked(lock, inside::spin));
    inside.awaitProgress();
    Sponsor.stay(holder.thread());
    assertEffective(holder, 6);
    inside.awaitProgress();
    Actor urgent = waiter("urgent", 9, () -> locked(lock, () -> {}));
    assertEffective(holder, 9);
    inside.finish();
    urgent.awaitEnd();
    Sponsor.resume(holder.thread());
    holder.awaitEnd();
  }

  static void ceilingIsGivenUpDuringAnAwait() throws Exception {
    Lock lock = new CeilingLock(8);
    Condition condition = lock.newCondition();
    var signalled = new AtomicBoolean();
    Kit.Body awaitSignal =
        () -> {
          while (!signalled.get()) {
            condition.awaitUninterruptibly();
          }
          assertThat(effective()).isEqualTo(8);
        };
    Actor waiter = waiter("waiter", 2, () -> locked(lock, awaitSignal));
    assertEffective(waiter, 2);
    signalled.set(true);
    locked(lock, condition::signal);
    waiter.awaitEnd();
  }

  static void raceStaysItsLosersUntilTheNextResultIsWanted() throws Exception {
    var loser = new Spinner();
    var latecomer = new Spinner();
    try (var race = new Race<String>(factory(), SponsorClass.all())) {
      race.fork(2, spinning(loser));
      loser.awaitProgress();
      race.fork(2, () -> "winner");
      assertThat(race.next()).isEqualTo("winner");
      race.fork(spinning(latecomer));
      loser.assertStopped();
      assertThat(latecomer.turns()).isZero();
      loser.finish();
      assertThat(race.next()).isEqualTo("spun");
      latecomer.assertStopped();
    }
  }

  static void raceIsSponsoredByItsCaller() {
    var racer = new CompletableFuture<Thread>();
    var gate = new Gate();
    try (var race = new Race<Boolean>(factory(), SponsorClass.maxPriority())) {
      race.fork(
          2,
          () -> {
            racer.complete(Thread.currentThread());
            gate.pass();
            return true;
          });
      gate.awaitArrivals(1);
      assertThat(Sponsor.effectivePriority(racer.join())).isEqualTo(2);
      Actor caller = waiter("caller", 8, race::next);
      assertThat(Sponsor.effectivePriority(racer.join())).isEqualTo(8);
      gate.open();
      caller.awaitEnd();
    }
  }

  static void stayedLoserStrandsNoMonitor() throws Exception {
    var monitor = new Object();
    var inside = new Spinner();
    var after = new Spinner();
    try (var race = new Race<String>(factory(), SponsorClass.all())) {
      race.fork(
          () -> {
            synchronized (monitor) {
              inside.spin();
            }
            return spinning(after).call();
          });
      inside.awaitProgress();
      race.fork(() -> "winner");
      assertThat(race.next()).isEqualTo("winner");
      inside.assertStopped();
      inside.finish();
      Kit.Body enter =
          () -> {
            synchronized (monitor) {
              assertThat(inside.turns()).isPositive();
            }
          };
      start("needy", 5, enter).awaitEnd();
      after.assertStopped();
    }
  }

  @Priority(8)
  private static int baseInAnnotatedMethod(boolean fail) {
    if (fail) {
      throw new IllegalStateException("on purpose");
    }
    return base();
  }

  private static Callable<String> spinning(Spinner spinner) {
    return () -> {
      spinner.spin();
      return "spun";
    };
  }

  private static void locked(Lock lock, Kit.Body body) throws Exception {
    lock.lock();
    try {
      body.run();
    } finally {
      lock.unlock();
    }
  }

  private static int base() {
    return Sponsor.basePriority(Thread.currentThread());
  }

  private static int effective() {
    return Sponsor.effectivePriority(Thread.currentThread());
  }
}
