package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.eager;
import static dev.sponsor.tests.producers.Stage.play;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.api.Tasks;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** A wait that nobody means to end leaves the other threads' priorities in force. */
final class BudgetScenarios {
  private BudgetScenarios() {}

  static void anIdleConsumerLiftsItsProducerOnlyForAWhile() throws Exception {
    var queue = new LinkedBlockingQueue<String>();
    try (var hog = new Hog()) {
      play(
          () -> {
            Actor producer = pastProducer(queue, hog);
            Actor consumer = Tasks.waiter("consumer", Stage.URGENT, queue::take);
            awaitLapse(producer, hog);
            assertStillFor(hog, 200);
            queue.add("last");
            consumer.awaitEnd();
          });
    }
  }

  static void aSignalRenewsTheBudget() throws Exception {
    var queue = new LinkedBlockingQueue<String>();
    try (var hog = new Hog()) {
      play(
          () -> {
            Actor producer = pastProducer(queue, hog);
            for (int i = 0; i < 2; i++) {
              Actor consumer = Tasks.waiter("consumer", Stage.URGENT, queue::take);
              awaitLapse(producer, hog);
              queue.add("item");
              consumer.awaitEnd();
            }
          });
    }
  }

  static void pollingWithATimeOutDoesNotRenewTheBudget() throws Exception {
    var queue = new LinkedBlockingQueue<String>();
    try (var hog = new Hog()) {
      play(
          () -> {
            pastProducer(queue, hog);
            var idlePolls = new AtomicInteger();
            Stage.urgently(
                () -> {
                  while (idlePolls.get() < 20) {
                    long before = hog.turns();
                    assertThat(queue.poll(5, TimeUnit.MILLISECONDS)).isNull();
                    boolean idle = hog.turns() == before && before > 0;
                    idlePolls.set(idle ? idlePolls.get() + 1 : 0);
                  }
                });
          });
    }
  }

  static void aNewProducerGetsATurnAfterAGuessHasLapsed() throws Exception {
    var queue = new LinkedBlockingQueue<String>();
    try (var hog = new Hog()) {
      play(
          () -> {
            Actor wrong = pastProducer(queue, hog);
            Actor consumer = Tasks.waiter("consumer", Stage.URGENT, queue::take);
            awaitLapse(wrong, hog);
            Stage.lazy(() -> queue.put("item"));
            consumer.awaitEnd();
          });
    }
  }

  static void aMainThatAwaitsShutdownLiftsNobodyForLong() throws Exception {
    var shutdown = new CountDownLatch(1);
    try (var hog = new Hog()) {
      play(
          () -> {
            Actor server =
                Stage.lazy(
                    () -> {
                      hog.burn();
                      shutdown.countDown();
                    });
            Tasks.waiter("main", 5, shutdown::await);
            awaitLapse(server, hog);
            assertStillFor(hog, 200);
          });
    }
  }

  static void awaitingAPoolThatIsNotShutDownLiftsNobody() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1, Stage.lazyWorkers());
    try (var hog = new Hog()) {
      play(
          () -> {
            pool.execute(hog::burn);
            Tasks.waiter("main", 5, () -> pool.awaitTermination(1, TimeUnit.MINUTES));
            assertStillFor(hog, 100);
          });
    }
    Backports.close(pool);
  }

  static void anIdlePoolSponsorsNobody() throws Exception {
    ThreadFactory urgentWorkers =
        body -> {
          Thread worker = Tasks.factory().newThread(body);
          worker.setPriority(Stage.URGENT);
          return worker;
        };
    ExecutorService pool = Executors.newFixedThreadPool(1, urgentWorkers);
    try (var closing = new Closing(pool);
        var hog = new Hog()) {
      play(
          () -> {
            eager(
                () -> {
                  pool.submit(() -> {}).get();
                  pool.submit(() -> {}).get();
                  demote();
                  hog.burn();
                });
            Kit.sleep(100);
            assertThat(hog.turns()).as("turns before its first poll").isLessThanOrEqualTo(1);
          });
    }
  }

  static void anIdleWorkerOfAProgramsOwnPoolSponsorsNobody() throws Exception {
    BlockingQueue<Runnable> jobs = new LinkedBlockingQueue<>();
    jobs.put(() -> {});
    jobs.remove();
    Actor worker = Kit.virtual("worker", Stage.URGENT, () -> nextJob(jobs).run());
    worker.awaitBlocked();
    // This thread has fed the queue, so an ordinary consumer would sponsor it.
    assertThat(Sponsor.effectivePriority(Thread.currentThread()))
        .isEqualTo(Sponsor.basePriority(Thread.currentThread()))
        .isLessThan(Stage.URGENT);
    jobs.put(() -> {});
    worker.awaitEnd();
  }

  private static Runnable nextJob(BlockingQueue<Runnable> jobs) throws InterruptedException {
    return jobs.take();
  }

  private static Actor pastProducer(BlockingQueue<String> queue, Hog hog) {
    Actor producer =
        eager(
            () -> {
              queue.put("first");
              demote();
              hog.burn();
            });
    queue.remove();
    return producer;
  }

  private static void awaitLapse(Actor producer, Hog hog) {
    // The whole loan may be over before this thread looks. A stayed one takes a turn or two.
    await("the producer has run", () -> hog.turns() > 1_000);
    await("the guess lapses", () -> Sponsor.effectivePriority(producer.thread()) == 0);
    await("the producer stops", () -> isStillFor(hog, 20));
  }

  private static void assertStillFor(Hog hog, int millis) {
    long before = hog.turns();
    Kit.sleep(millis);
    // It may have been on the way to its next poll.
    assertThat(hog.turns()).isBetween(before, before + 1);
  }

  private static boolean isStillFor(Hog hog, int millis) {
    long before = hog.turns();
    Kit.sleep(millis);
    return hog.turns() == before;
  }
}
