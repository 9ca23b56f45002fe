package dev.sponsor.tests.liveness;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Internals;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Many virtual threads of one priority, and the order in which they get a carrier. */
@Needs(VIRTUAL_THREADS)
@Isolated
class CrowdTest {
  private static final int CROWD = 1_000;

  @TestFactory
  Stream<DynamicTest> onOneCarrier() {
    return Scenarios.run(
        Jvm.withAgent()
            .flags(
                "-Djdk.virtualThreadScheduler.parallelism=1",
                "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED"),
        OneCarrier.class);
  }

  static final class OneCarrier {
    static void aTreeOfThreadsIsNotAllAliveAtOnce() throws InterruptedException {
      Tree tree = new Tree();
      SynchronousQueue<Integer> root = new SynchronousQueue<>();
      tree.spawn(100_000, root);

      assertThat(root.take()).isEqualTo(100_000);
      assertThat(tree.mostAlive).hasValueLessThan(50_000);
    }

    static void childrenStartInOrderBesideACrowd() {
      Queue<Integer> started = new ConcurrentLinkedQueue<>();
      try (Crowd crowd = new Crowd()) {
        ThreadKind.VIRTUAL.start(
            () ->
                IntStream.range(0, 20)
                    .forEach(i -> ThreadKind.VIRTUAL.start(() -> started.add(i))));
        Kit.await("they start", () -> started.size() == 20);
      }
      assertThat(List.copyOf(started)).isSorted();
    }

    static void anEndlessLineOfDescendantsStarvesNobodyThoughItIsOftenPreempted() {
      AtomicBoolean stop = new AtomicBoolean();
      Kit.Actor urgent =
          Kit.virtual(
              "urgent",
              9,
              () -> {
                while (!stop.get()) {
                  Kit.sleep(1);
                }
              });
      try (Crowd crowd = new Crowd()) {
        beget(stop);
        for (int round = 0; round < 20; round++) {
          crowd.awaitTurns();
        }
        stop.set(true);
      }
      urgent.awaitEnd();
    }

    static void threadsThatOnlyStartTheirSuccessorsKeepTheirOrder() {
      Queue<Integer> generations = new ConcurrentLinkedQueue<>();
      ThreadKind.VIRTUAL.start(
          () -> IntStream.range(0, CROWD).forEach(unused -> succeed(0, generations)));
      Kit.await("they end", () -> generations.size() == 20 * CROWD);
      // No line has got to its end before the others have had their first steps.
      assertThat(List.copyOf(generations).subList(0, CROWD)).doesNotContain(19);
    }

    private static void succeed(int generation, Queue<Integer> log) {
      if (generation < 20) {
        ThreadKind.VIRTUAL.start(
            () -> {
              log.add(generation);
              succeed(generation + 1, log);
            });
      }
    }

    static void standInsForEqualsThatReachNoPollComeEverMoreSlowly() {
      AtomicBoolean stop = new AtomicBoolean();
      AtomicInteger running = new AtomicInteger();
      long began = System.nanoTime();
      Kit.Body unpolled =
          () -> {
            running.incrementAndGet();
            assertThat(Stream.generate(stop::get).anyMatch(Boolean::booleanValue)).isTrue();
          };
      List<Kit.Actor> hogs =
          Stream.generate(() -> Kit.virtual("hog", 5, unpolled)).limit(4).toList();
      Kit.await("all run", () -> running.get() == 4);
      long millis = (System.nanoTime() - began) / 1_000_000;
      stop.set(true);
      hogs.forEach(Kit.Actor::awaitEnd);

      // 100, 200 and 300 ms. No machine can be too slow for this.
      assertThat(millis).isGreaterThan(500);
    }

    static void theJdksQueuesLearnThatOthersWaitForTheCarrier() {
      try (Crowd crowd = new Crowd()) {
        Kit.virtual("beside others", 5, () -> assertThat(hasQueuedWork()).isTrue()).awaitEnd();
      }
      Kit.virtual("alone", 5, () -> assertThat(hasQueuedWork()).isFalse()).awaitEnd();
    }

    private static boolean hasQueuedWork() {
      return Internals.ask("java.util.concurrent.ForkJoinWorkerThread", "hasKnownQueuedWork");
    }

    private static void beget(AtomicBoolean stop) {
      if (!stop.get()) {
        ThreadKind.VIRTUAL.start(() -> {});
        ThreadKind.VIRTUAL.start(
            () -> {
              long end = System.nanoTime() + 300_000;
              Kit.spinUntil(() -> System.nanoTime() - end > 0);
              beget(stop);
            });
      }
    }
  }

  /** Each parent adds up the leaves of its ten children. */
  private static final class Tree {
    final AtomicInteger mostAlive = new AtomicInteger();
    private final AtomicInteger alive = new AtomicInteger();

    void spawn(int leaves, SynchronousQueue<Integer> parent) {
      mostAlive.accumulateAndGet(alive.incrementAndGet(), Math::max);
      Kit.virtual(
          "node",
          5,
          () -> {
            parent.put(leaves == 1 ? 1 : gather(leaves));
            alive.decrementAndGet();
          });
    }

    private int gather(int leaves) throws InterruptedException {
      SynchronousQueue<Integer> children = new SynchronousQueue<>();
      for (int i = 0; i < 10; i++) {
        spawn(leaves / 10, children);
      }
      int sum = 0;
      for (int i = 0; i < 10; i++) {
        sum += children.take();
      }
      return sum;
    }
  }

  /** Threads that only yield, and count their turns. */
  private static final class Crowd implements AutoCloseable {
    private final AtomicIntegerArray turns = new AtomicIntegerArray(CROWD);
    private final List<Kit.Actor> actors;
    private volatile boolean closed;

    Crowd() {
      actors =
          IntStream.range(0, CROWD)
              .mapToObj(i -> Kit.virtual("crowd", 5, () -> takeTurns(i)))
              .toList();
      awaitTurns();
    }

    private void takeTurns(int number) {
      while (!closed) {
        turns.incrementAndGet(number);
        Thread.yield();
      }
    }

    void awaitTurns() {
      int[] before = IntStream.range(0, CROWD).map(turns::get).toArray();
      Kit.await(
          "each has a turn",
          () -> IntStream.range(0, CROWD).allMatch(i -> turns.get(i) > before[i]));
    }

    @Override
    public void close() {
      closed = true;
      actors.forEach(Kit.Actor::awaitEnd);
    }
  }
}
