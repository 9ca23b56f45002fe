package dev.sponsor.tests.inheritance;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static dev.sponsor.tests.inheritance.Cases.eachPrimitive;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive.Section;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Who gets the only carrier, with no reserve. Asking for an effective priority brings the model up
 * to date, so these scenarios never ask: the agent has to notice each wait by itself.
 */
@Needs(VIRTUAL_THREADS)
@Isolated
class ProgressTest {
  private static Jvm oneCarrier(String mode) {
    return Jvm.withAgent(mode, "reserve=0%", "inversion=1h", "thread.ruled-*=9")
        .flags("-Djdk.virtualThreadScheduler.parallelism=1");
  }

  @TestFactory
  Stream<DynamicTest> withSponsorship() {
    return Scenarios.run(oneCarrier("mode=inherit"), Sponsored.class);
  }

  @TestFactory
  Stream<DynamicTest> withPrioritiesAlone() {
    return Scenarios.run(oneCarrier("mode=priority"), Unsponsored.class);
  }

  /** Counts for as long as it runs. */
  private static final class Counter implements AutoCloseable {
    private final AtomicLong count = new AtomicLong();
    private volatile boolean closed;

    void run() {
      while (!closed) {
        count.incrementAndGet();
      }
    }

    void awaitRunning() {
      long before = count.get();
      Kit.await("it runs", () -> count.get() > before);
    }

    /** Takes several time slices, so that taking turns does not pass for being stopped. */
    void awaitStopped(Counter rival) {
      Kit.await(
          "it stops",
          () -> {
            long before = count.get();
            for (int i = 0; i < 3; i++) {
              Kit.sleep(10);
              rival.awaitRunning();
            }
            return count.get() == before;
          });
    }

    @Override
    public void close() {
      closed = true;
    }
  }

  static final class Sponsored {
    static void theHolderOvertakesAHogUntilItReleases() {
      eachKind(waiter -> eachPrimitive(primitive -> overtakes(primitive.create(), waiter)));
    }

    private static void overtakes(Section section, ThreadKind waiter) {
      try (Counter inside = new Counter();
          Counter after = new Counter();
          Counter hog = new Counter()) {
        Kit.virtual(
            "low",
            1,
            () -> {
              section.hold(inside::run);
              after.run();
            });
        inside.awaitRunning();
        Kit.virtual("hog", 5, hog::run);
        hog.awaitRunning();
        Kit.Actor urgent = Kit.start(waiter, "urgent", 9, () -> section.hold(() -> {}));
        inside.awaitRunning();
        inside.close();
        urgent.awaitEnd();
        after.awaitStopped(hog);
      }
    }

    static void aHolderThatSleepsWakesAtTheBorrowedPriority() {
      eachPrimitive(
          primitive -> {
            Section section = primitive.create();
            try (Puppet low = new Puppet("low", 1)) {
              low.enter(section);
              try (Kit.Hogs hogs = Kit.hogs(5)) {
                Kit.Actor urgent = Kit.virtual("urgent", 9, () -> section.hold(() -> {}));
                urgent.awaitBlocked();
                low.close();
                urgent.awaitEnd();
              }
            }
          });
    }

    static void aChainIsFollowedToItsEnd() {
      eachPrimitive(
          primitive -> {
            Section far = Primitive.BLOCK.create();
            Section middle = primitive.create();
            Section near = Primitive.MAP_COMPUTE.create();
            try (Counter work = new Counter();
                Kit.Hogs hogs = block(far, middle, near, work)) {
              Kit.Actor urgent = Kit.virtual("urgent", 9, () -> near.hold(() -> {}));
              work.close();
              urgent.awaitEnd();
            }
          });
    }

    private static Kit.Hogs block(Section far, Section middle, Section near, Counter work) {
      Kit.virtual("far", 1, () -> far.hold(work::run));
      work.awaitRunning();
      Kit.virtual("middle", 2, () -> middle.hold(() -> far.hold(() -> {}))).awaitBlocked();
      Kit.virtual("near", 3, () -> near.hold(() -> middle.hold(() -> {}))).awaitBlocked();
      return Kit.hogs(5);
    }

    static void setPriorityActsOnRunningAndQueuedThreads() {
      try (Counter one = new Counter();
          Counter other = new Counter()) {
        Thread thread = Kit.virtual("one", 7, one::run).thread();
        one.awaitRunning();
        Kit.virtual("other", 5, other::run);
        other.awaitStopped(one);
        thread.setPriority(3);
        one.awaitStopped(other);
        thread.setPriority(6);
        other.awaitStopped(one);
        assertThat(thread.getPriority()).isEqualTo(Thread.NORM_PRIORITY);
      }
    }

    static void aRuleBeatsSetPriorityAndFollowsTheName() {
      try (Counter one = new Counter();
          Counter other = new Counter()) {
        Kit.virtual("other", 5, other::run);
        other.awaitRunning();
        Thread thread = Kit.virtual("ruled-1", 1, one::run).thread();
        other.awaitStopped(one);
        thread.setName("plain");
        one.awaitStopped(other);
        assertThat(Sponsor.basePriority(thread)).isEqualTo(1);
        thread.setName("ruled-2");
        other.awaitStopped(one);
      }
    }

    static void aWaiterThatBecomesUrgentSponsorsTheHolder() {
      eachPrimitive(
          primitive -> {
            Section section = primitive.create();
            try (Counter work = new Counter()) {
              Kit.virtual("low", 1, () -> section.hold(work::run));
              work.awaitRunning();
              Kit.Actor waiter = Kit.virtual("waiter", 2, () -> section.hold(() -> {}));
              waiter.awaitBlocked();
              try (Kit.Hogs hogs = Kit.hogs(5)) {
                waiter.thread().setName("ruled-waiter");
                work.close();
                waiter.awaitEnd();
              }
            }
          });
    }
  }

  static final class Unsponsored {
    static void theInversionShows() {
      Section section = Primitive.LOCK.create();
      try (Counter work = new Counter();
          Counter hog = new Counter()) {
        Thread low = Kit.virtual("low", 1, () -> section.hold(work::run)).thread();
        work.awaitRunning();
        Kit.virtual("hog", 5, hog::run);
        Kit.Actor urgent = Kit.virtual("urgent", 9, () -> section.hold(() -> {}));
        urgent.awaitBlocked();
        work.awaitStopped(hog);
        assertThat(Sponsor.effectivePriority(low)).isEqualTo(1);
        work.close();
        hog.close();
        urgent.awaitEnd();
      }
    }
  }
}
