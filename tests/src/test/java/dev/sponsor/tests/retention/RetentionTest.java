package dev.sponsor.tests.retention;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.RunningJvm;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Runs every kind of burst under each collector. {@code -Dscenario=REGEX} picks some kinds, and
 * {@code -Dretention.patience=SECONDS} sets how long the heap has to return.
 */
@Isolated
class RetentionTest {
  private static final long PATIENCE_SECONDS = Long.getLong("retention.patience", 20);
  private static final Duration KIND_TIMEOUT = Duration.ofSeconds(60 + 2 * PATIENCE_SECONDS);

  /** For a kind's turn, which comes late if many before it fail. */
  private static final Duration TURN_TIMEOUT = Duration.ofMinutes(15);

  /** More than the cores, because a JVM sleeps while it waits for its heap. */
  private static final int JVMS_AT_ONCE = 4;

  private static final List<String> COLLECTORS = List.of("G1", "Z");

  private static final List<Group> GROUPS =
      List.of(
          new Group(ThreadBursts.class, ThreadBursts.RULE),
          new Group(PoolBursts.class),
          new Group(PoolBursts.class, "pool.*=priority"),
          new Group(SynchronizerBursts.class),
          new Group(MonitorBursts.class),
          new Group(FutureBursts.class),
          new Group(ExecutorBursts.class),
          new Group(ClassBursts.class),
          new Group(OnePriorityBursts.class),
          new Group(ConnectionBursts.class, "connections.*=priority"),
          new Group(LockOrderBursts.class, "lock-order=on"));

  @TestFactory
  Stream<DynamicTest> theHeapReturnsAfterABurst() {
    ExecutorService runners = Executors.newFixedThreadPool(JVMS_AT_ONCE);
    List<DynamicTest> tests = new ArrayList<>();
    for (Group group : GROUPS) {
      for (String collector : COLLECTORS) {
        Series series = new Series(group.jvm(collector));
        for (String kind : group.kinds()) {
          String name = "%s under %sGC %s".formatted(kind, collector, group.options()).strip();
          FutureTask<?> outcome = series.add(kind);
          tests.add(DynamicTest.dynamicTest(name, () -> report(name, outcome)));
        }
        runners.execute(series);
      }
    }
    return tests.stream()
        .onClose(
            () -> {
              runners.shutdownNow();
              runners.close();
            });
  }

  private static void report(String name, FutureTask<?> outcome) throws Exception {
    try {
      outcome.get(TURN_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      // Surefire reports a dynamic test by its number alone.
      throw new AssertionError(name + ": " + e.getCause().getMessage(), e);
    }
  }

  /** The kinds of one class, and the agent's options for them. */
  private record Group(Class<?> type, String options) {
    Group(Class<?> type) {
      this(type, "");
    }

    List<String> kinds() {
      return Stream.of(type.getDeclaredMethods())
          .filter(method -> List.of(method.getParameterTypes()).equals(List.of(Bursts.class)))
          .filter(method -> Needs.Check.passes(type) && Needs.Check.passes(method))
          .map(Method::getName)
          .filter(name -> name.matches(System.getProperty("scenario", ".*")))
          .sorted()
          .toList();
    }

    Jvm jvm(String collector) {
      // C2 would take longer than the bursts do.
      return Jvm.withAgent(options)
          .flags("-XX:+Use" + collector + "GC", "-Xms128m", "-Xmx768m")
          .quick()
          .main(Bursts.class, type.getName(), Long.toString(PATIENCE_SECONDS));
    }
  }

  /** Runs kinds in turn. They share a JVM for as long as they pass and leave it clean. */
  private static final class Series implements Runnable {
    private final Jvm jvm;
    private final List<FutureTask<?>> outcomes = new ArrayList<>();
    private @Nullable RunningJvm fork;

    Series(Jvm jvm) {
      this.jvm = jvm;
    }

    FutureTask<?> add(String kind) {
      FutureTask<?> outcome = new FutureTask<>(() -> test(kind), null);
      outcomes.add(outcome);
      return outcome;
    }

    @Override
    public void run() {
      for (FutureTask<?> outcome : outcomes) {
        if (!Thread.currentThread().isInterrupted()) {
          outcome.run();
        }
      }
      discardFork();
    }

    private void test(String kind) {
      fork = fork == null ? jvm.start() : fork;
      boolean clean = false;
      try {
        clean = play(fork, kind).contains(Bursts.READY);
      } finally {
        if (!clean) {
          discardFork();
        }
      }
    }

    private static String play(RunningJvm running, String kind) {
      int earlier = running.stdout().stripTrailing().length();
      running.send(kind);
      running.await(kind, KIND_TIMEOUT, () -> isOver(running.stdout().substring(earlier)));
      String printed = running.stdout().substring(earlier);
      if (printed.contains(Bursts.RETAINED)) {
        throw new AssertionError("The heap did not return\n" + printed.strip());
      }
      // A burst may well be an inversion. But an agent that has failed would keep no records.
      if (running.stderr().replace("[sponsor] hazard", "").contains("[sponsor]")) {
        throw new AssertionError("The agent was not silent:\n" + running.stderr());
      }
      return printed;
    }

    private static boolean isOver(String printed) {
      return printed.contains(Bursts.READY) || printed.contains(Bursts.SPENT);
    }

    private void discardFork() {
      if (fork != null) {
        fork.close();
        fork = null;
      }
    }
  }
}
