package dev.sponsor.tests.hazards;

import static dev.sponsor.tests.hazards.Printed.STALL;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.ThreadKind;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

/** Every case draws its one finding, and every near miss none, in each mode. */
@Execution(CONCURRENT)
@OnEveryJdk
class StuckWaitsTest {
  private static final Class<?>[] CASES = {
    Cycles.class, Losses.class, Orphans.class, Initialisation.class
  };

  /** The JDK's scheduler does not make up for the carriers that initialisation pins. */
  private static final String SPARE_CARRIERS = "-Djdk.virtualThreadScheduler.parallelism=8";

  @TestFactory
  Stream<DynamicTest> virtualThreads() {
    return Printed.check(Jvm.withAgent(STALL), ThreadKind.VIRTUAL, unused -> true, CASES);
  }

  @TestFactory
  Stream<DynamicTest> virtualThreadsObserved() {
    Jvm jvm = Jvm.withAgent(STALL, "mode=observe").flags(SPARE_CARRIERS);
    return Printed.check(jvm, ThreadKind.VIRTUAL, unused -> true, CASES);
  }

  @TestFactory
  Stream<DynamicTest> platformThreadsWithoutSponsorship() {
    return Printed.check(
        Jvm.withAgent(STALL, "mode=priority"), ThreadKind.PLATFORM, unused -> true, CASES);
  }

  @TestFactory
  Stream<DynamicTest> waitsWithNoKnownProducer() {
    return ThreadKind.available().stream()
        .flatMap(
            threads ->
                Printed.check(
                    Jvm.withAgent(STALL, "mode=observe"),
                    threads,
                    unused -> true,
                    SelfWaits.class,
                    Stalls.class,
                    Children.class));
  }

  @TestFactory
  Stream<DynamicTest> onlyErrorsDoNotWaitForTheStall() {
    Class<?>[] cases = {Cycles.class, Losses.class, Orphans.class, Orders.class};
    return Printed.check(Jvm.withAgent("stall=1h"), ThreadKind.PLATFORM, Expect::error, cases);
  }

  @TestFactory
  Stream<DynamicTest> connectionsAndOrdersOfLocking() {
    Jvm jvm = Jvm.withAgent(STALL, "lock-order=on");
    return Printed.check(jvm, ThreadKind.VIRTUAL, unused -> true, Connections.class, Orders.class);
  }
}
