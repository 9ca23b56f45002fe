package dev.sponsor.tests.order;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.inheritance.Cases.each;
import static dev.sponsor.tests.inheritance.Primitive.BLOCK;
import static dev.sponsor.tests.inheritance.Primitive.MAP_COMPUTE;
import static dev.sponsor.tests.inheritance.Primitive.METHOD;
import static dev.sponsor.tests.order.Line.ARRIVALS;
import static dev.sponsor.tests.order.Line.BY_PRIORITY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import dev.sponsor.tests.inheritance.Puppet;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * The order in which virtual threads enter a monitor. The waiter whose turn it is has only a head
 * start, so the order is certain only while the system lets its carrier run. With one carrier and
 * no room for a stand-in, that means for as long as it takes to start one beyond the limit.
 */
@Needs(VIRTUAL_THREADS)
@Isolated
class MonitorAdmissionTest {
  @TestFactory
  Stream<DynamicTest> onOneCarrier() {
    Jvm jvm =
        Jvm.withAgent("reserve=0%", "inversion=1h")
            .flags(
                "-Djdk.virtualThreadScheduler.parallelism=1",
                "-Djdk.virtualThreadScheduler.maxPoolSize=1");
    return Scenarios.run(jvm, Monitors.class);
  }

  static final class Monitors {
    private static final long STAND_IN_NANOS = 20_000_000;
    private static final int ROUNDS = 5;

    static void admitByPriorityAndThenByArrival() {
      each(
          List.of(BLOCK, METHOD, MAP_COMPUTE),
          monitor -> assertOrder(monitor, ARRIVALS, unused -> {}, BY_PRIORITY));
    }

    static void theEffectivePriorityAtTheReleaseCounts() {
      Consumer<Line> rerank =
          line -> {
            line.waiter(2).setPriority(7);
            line.waiter(0).setPriority(3);
            Kit.virtual("joiner", 9, line.waiter(3)::join).awaitBlocked();
          };
      assertOrder(BLOCK, "a5 b5 c5 d5", rerank, "d5 c5 b5 a5");
    }

    static void aTurnOutOfOrderCountsAsAHandOff() throws Exception {
      MBeanServer server = ManagementFactory.getPlatformMBeanServer();
      ObjectName bean = new ObjectName("dev.sponsor:type=Sponsor");
      long before = (Long) server.getAttribute(bean, "HandOffs");
      // The JVM wakes the first or the last, and either is less urgent than the one between.
      assertOrder(BLOCK, "a2 b9 c2", unused -> {}, "b9 a2 c2");
      assertThat((Long) server.getAttribute(bean, "HandOffs"))
          .isGreaterThanOrEqualTo(before + ROUNDS);
    }

    /** Nothing makes the agent catch up here, and it promises no time by which it will. */
    static void theAgentSeesTheWaitersByItself() throws Exception {
      Object monitor = new Object();
      Section section = Primitive.of(monitor);
      Kit.Body signal =
          () -> {
            Kit.sleep(20);
            monitor.notifyAll();
          };
      String entered;
      do {
        Line line = new Line();
        section.hold(
            () -> {
              line.join(ThreadKind.VIRTUAL, section, ARRIVALS);
              Kit.sleep(20);
            });
        entered = line.order();
      } while (!entered.equals(BY_PRIORITY));
      String notified;
      do {
        notified =
            AdmissionTest.Admission.orderAfter(ThreadKind.VIRTUAL, section, monitor::wait, signal);
      } while (!notified.equals(BY_PRIORITY));
    }

    /** Every round in which the carrier was not kept off its core must have that order. */
    private static void assertOrder(
        Primitive monitor, String arrivals, Consumer<Line> meanwhile, String expected) {
      for (int judged = 0; judged < ROUNDS; ) {
        Section section = monitor.create();
        try (Puppet holder = new Puppet("holder", 1)) {
          holder.enter(section);
          Line line = new Line().join(ThreadKind.VIRTUAL, section, arrivals);
          meanwhile.accept(line);
          // The carrier tells of a blocked thread before it runs another.
          holder.run(() -> {});
          line.awaitSeen();
          long released = System.nanoTime();
          holder.leave();
          String order = line.order();
          if (line.longestPause(released) < STAND_IN_NANOS) {
            assertThat(order).isEqualTo(expected);
            judged++;
          }
        }
      }
    }
  }
}
