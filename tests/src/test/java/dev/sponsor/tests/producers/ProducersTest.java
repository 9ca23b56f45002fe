package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.play;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.api.Tasks;
import java.nio.channels.Selector;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs the scenarios about producers. */
@Isolated
class ProducersTest {
  @TestFactory
  Stream<DynamicNode> synchronizers() {
    return Stage.everyWay(SynchronizerScenarios.class);
  }

  @TestFactory
  Stream<DynamicNode> evidence() {
    return Stage.everyWay(EvidenceScenarios.class);
  }

  @TestFactory
  @OnEveryJdk
  Stream<DynamicNode> jobs() {
    return Stage.everyWay(JobScenarios.class);
  }

  @TestFactory
  Stream<DynamicNode> budget() {
    return Tasks.onBothKinds(Stage.stayed("guess=50ms"), BudgetScenarios.class);
  }

  @TestFactory
  Stream<DynamicTest> costlySearches() {
    return Scenarios.run(Stage.stayed(), CostlySearches.class);
  }

  @TestFactory
  Stream<DynamicTest> budgetOffTheCpu() {
    return Scenarios.run(Jvm.withAgent("guess=200ms", "governor=off"), OffTheCpu.class);
  }

  @TestFactory
  @Needs(VIRTUAL_THREADS)
  Stream<DynamicTest> structuredScopes() {
    return Scenarios.run(Stage.stayed().flags("--enable-preview"), ScopeScenarios.class);
  }

  @TestFactory
  Stream<DynamicTest> withoutGuesses() {
    return Scenarios.run(Stage.stayed("guess=0ms"), NoGuesses.class);
  }

  static final class CostlySearches {
    static void thoseOfALessUrgentWaiterLeaveAnUrgentOneItsShare() throws Exception {
      var ballast = new Object[60][60][60];
      var queue = new LinkedBlockingQueue<String>();
      var served = new AtomicBoolean();
      play(
          () -> {
            for (int i = 0; i < 100; i++) {
              Stage.lazy(() -> assertThat(ballast).isNotEmpty());
            }
            Kit.Actor restless =
                Tasks.start(
                    "restless",
                    5,
                    () -> {
                      while (!served.get()) {
                        assertThat(new CountDownLatch(1).await(5, TimeUnit.MILLISECONDS)).isFalse();
                      }
                    });
            // Lets its searches use up their savings.
            Kit.sleep(2_000);
            Kit.Actor consumer = Tasks.waiter("consumer", Stage.URGENT, queue::take);
            // The producer must come too late for the first search.
            Kit.sleep(2_500);
            Stage.lazy(() -> queue.put("item"));
            consumer.awaitEnd();
            served.set(true);
            restless.awaitEnd();
          });
    }
  }

  /** Without the governor, a thread in a system call looks like one that was descheduled. */
  static final class OffTheCpu {
    static void onlyCpuTimeIsCharged() throws Exception {
      var queue = new LinkedBlockingQueue<String>();
      try (Selector selector = Selector.open();
          var hog = new Hog()) {
        Kit.Body produce =
            () -> {
              queue.put("first");
              selector.select();
              hog.burn();
            };
        Thread producer = Kit.platform("producer", 1, produce).thread();
        Kit.await("it has produced", () -> queue.poll() != null);
        Kit.Actor consumer = Kit.platform("consumer", 9, queue::take);
        Kit.await("it is sponsored", () -> Sponsor.effectivePriority(producer) == 9);
        for (int i = 0; i < 100; i++) {
          Kit.sleep(10);
          assertThat(Sponsor.effectivePriority(producer)).as("at look %d", i).isEqualTo(9);
        }
        selector.wakeup();
        Kit.await("the guess lapses", () -> Sponsor.effectivePriority(producer) == 1);
        queue.add("last");
        consumer.awaitEnd();
      }
    }
  }

  static final class NoGuesses {
    static void aProducerStaysStayed() throws Exception {
      var queue = new LinkedBlockingQueue<String>();
      play(
          () -> {
            Stage.lazy(() -> queue.put("item"));
            Stage.urgently(() -> assertThat(queue.poll(200, TimeUnit.MILLISECONDS)).isNull());
          });
    }

    static void aCertainProducerIsStillSponsored() throws Exception {
      var task = new FutureTask<>(() -> Stage.produce("value"));
      play(
          () -> {
            Stage.lazyWorkers().newThread(task).start();
            Stage.urgently(task::get);
          });
    }
  }

  /** The preview API is called by reflection, so that only this JVM needs it enabled. */
  static final class ScopeScenarios {
    static void joinSponsorsEverySubtask() throws Exception {
      Class<?> type = Class.forName("java.util.concurrent.StructuredTaskScope");
      var results = new ConcurrentLinkedQueue<Integer>();
      Kit.Body owner =
          () -> {
            try (var scope = (AutoCloseable) type.getMethod("open").invoke(null)) {
              for (int i = 0; i < 3; i++) {
                int part = i;
                Runnable subtask =
                    () -> {
                      demote();
                      results.add(Stage.produce(part));
                    };
                type.getMethod("fork", Runnable.class).invoke(scope, subtask);
              }
              type.getMethod("join").invoke(scope);
            }
            assertThat(results).containsExactlyInAnyOrder(0, 1, 2);
          };
      play(() -> Stage.urgently(owner));
    }
  }
}
