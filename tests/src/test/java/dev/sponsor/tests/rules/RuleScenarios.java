package dev.sponsor.tests.rules;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.Kit.spinUntil;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.eager;
import static dev.sponsor.tests.producers.Stage.lazy;
import static dev.sponsor.tests.producers.Stage.play;
import static dev.sponsor.tests.producers.Stage.urgently;
import static dev.sponsor.tests.producers.Stage.work;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Priority;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.api.Tasks;
import dev.sponsor.tests.producers.Stage;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** Programs whose waits the agent cannot see through. Guessing is off. */
final class RuleScenarios {
  private RuleScenarios() {}

  private static final class Desk {
    static <T> T urgentCall(Callable<T> action) throws Exception {
      return action.call();
    }

    <T> T background(Callable<T> action) throws Exception {
      return action.call();
    }

    static void speculate(AtomicBoolean done) {
      done.set(true);
    }

    @Priority(7)
    static int annotated() {
      return base();
    }

    @Priority(7)
    static int overruled() {
      return base();
    }
  }

  private static final class Feed {
    volatile boolean ready;

    void awaitBySleeping() {
      await("the feed", () -> ready);
    }

    void awaitBySpinning() {
      spinUntil(() -> ready);
    }
  }

  private static final class Seats {
    private final AtomicBoolean taken = new AtomicBoolean();

    void take() {
      await("a seat", this::takeIfFree);
    }

    boolean takeIfFree() {
      return taken.compareAndSet(false, true);
    }

    void give() {
      taken.set(false);
    }
  }

  private static final class Printer {
    private static final AtomicBoolean busy = new AtomicBoolean();

    static void open() {
      await("the printer", () -> busy.compareAndSet(false, true));
    }

    static void close() {
      busy.set(false);
    }
  }

  static void aMethodsPriorityHoldsInsideItAndNests() {
    Tasks.start(
            "ruled",
            6,
            () -> {
              var desk = new Desk();
              List<Integer> seen =
                  Desk.urgentCall(
                      () -> List.of(base(), desk.background(RuleScenarios::base), base()));
              assertThat(seen).containsExactly(8, 2, 8);
              assertThat(base()).isEqualTo(3);
            })
        .awaitEnd();
  }

  static void aMethodsPriorityEndsWhenItThrows() {
    assertThatThrownBy(() -> Desk.urgentCall(() -> Integer.parseInt("none")))
        .isInstanceOf(NumberFormatException.class);
    assertThat(base()).isEqualTo(5);
  }

  static void aMethodsPriorityPassesToTheWorkThatItSubmits() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1, Tasks.factory());
    try (var closing = new Closing(pool)) {
      assertThat(Desk.urgentCall(() -> pool.submit(RuleScenarios::base)).get()).isEqualTo(8);
    }
  }

  static void aStayedMethodRunsOnlyWhenItIsWanted() throws Exception {
    var done = new AtomicBoolean();
    Actor actor = Tasks.start("speculator", 5, () -> Desk.speculate(done));
    await("it is stayed", () -> Sponsor.basePriority(actor.thread()) == 0);
    Kit.sleep(50);
    assertThat(done).isFalse();
    actor.join();
    assertThat(done).isTrue();
  }

  static void theAnnotationGivesAPriorityUnlessARuleDoes() {
    assertThat(List.of(Desk.annotated(), Desk.overruled(), base())).containsExactly(7, 4, 5);
  }

  static void aSleepingWaitSponsorsTheNamedProducers() throws Exception {
    feed(Feed::awaitBySleeping);
  }

  static void aSpinningWaitSponsorsTheNamedProducers() throws Exception {
    feed(Feed::awaitBySpinning);
  }

  private static void feed(Consumer<Feed> wait) throws Exception {
    var feed = new Feed();
    play(
        () -> {
          Actor producer =
              lazy(
                  () -> {
                    feed.ready = Stage.produce(true);
                    Stage.idle();
                  });
          urgently(() -> wait.accept(feed));
          Tasks.assertEffective(producer, 0);
        });
  }

  static void aResourceSponsorsTheHoldersOfThatInstanceUntilTheyGiveItBack() throws Exception {
    var wanted = new Seats();
    var other = new Seats();
    var refused = new AtomicReference<Actor>();
    var bystander = new AtomicReference<Actor>();
    play(
        () -> {
          bystander.set(eager(() -> holdForEver(other::take)));
          Actor holder =
              eager(
                  () -> {
                    wanted.take();
                    demote();
                    work();
                    Tasks.assertEffective(List.of(bystander.get(), refused.get()), 0, 0);
                    wanted.give();
                    Stage.idle();
                  });
          refused.set(eager(() -> holdForEver(() -> assertThat(wanted.takeIfFree()).isFalse())));
          urgently(wanted::take);
          Tasks.assertEffective(holder, 0);
        });
  }

  static void aResourceOfStaticMethodsSponsorsItsHolder() throws Exception {
    play(
        () -> {
          eager(
              () -> {
                Printer.open();
                demote();
                work();
                Printer.close();
              });
          urgently(Printer::open);
        });
  }

  private static void holdForEver(Runnable take) {
    take.run();
    demote();
    Stage.idle();
  }

  private static int base() {
    return Sponsor.basePriority(Thread.currentThread());
  }
}
