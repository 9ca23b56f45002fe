package dev.sponsor.agent.testing;

import dev.sponsor.agent.code.Examiner;
import dev.sponsor.agent.inspect.Inspector;
import dev.sponsor.agent.inspect.Stillness;
import dev.sponsor.hazard.Finding;
import dev.sponsor.hazard.Finding.Severity;
import dev.sponsor.hazard.HazardKind;
import dev.sponsor.hazard.Hazards;
import dev.sponsor.hazard.Hazards.Lasting;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Snapshot;
import java.lang.instrument.Instrumentation;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a step of a test, which must throw nothing. It returns null once the step has ended, or else
 * the failure that says why it never will.
 */
public final class HangGuard implements Function<Runnable, @Nullable AssertionError> {
  private static final long SAMPLE_NANOS = 200_000_000;
  private static final long UNWINDING_NANOS = 500_000_000;
  private static final Duration LONGEST_LOOK = Duration.ofSeconds(30);

  private final Instrumentation tools;
  private final long stallNanos = RuntimeConfig.settings().stall().toNanos();
  private final Map<Thread, TestThread> runners = Collections.synchronizedMap(new WeakHashMap<>());

  /** The headlines that earlier tests have failed with. Their threads may hang on. */
  private final Set<String> told = ConcurrentHashMap.newKeySet();

  /** A guard for a JVM in which the agent is installed. */
  public HangGuard(Instrumentation tools) {
    this.tools = tools;
  }

  @Override
  public @Nullable AssertionError apply(Runnable step) {
    TestThread runner = runners.get(Thread.currentThread());
    while (runner == null || !runner.begin(step)) {
      runner = new TestThread(Thread.currentThread());
      runner.start();
      runners.put(Thread.currentThread(), runner);
    }
    AssertionError failure = null;
    try {
      failure = runner.awaitEnd(SAMPLE_NANOS) ? null : watch(runner);
      return failure;
    } finally {
      runner.end(failure != null);
    }
  }

  /** Looks ever more seldom, until the runner has stood still for {@code stall}. */
  private @Nullable AssertionError watch(TestThread runner) {
    Stillness stillness = new Stillness();
    Inspector inspector = new Inspector(tools, stillness, true);
    Snapshot earlier = null;
    long lookAt = SAMPLE_NANOS;
    do {
      stillness.sample();
      long still = stillness.nanosOf(runner);
      if (still < SAMPLE_NANOS) {
        earlier = null;
        lookAt = SAMPLE_NANOS;
      } else if (still >= lookAt) {
        Snapshot later = look(inspector, runner);
        List<String> lines =
            earlier == null || later == null
                ? List.of()
                : explain(Hazards.lasting(earlier, later, Instant.now()), runner, still);
        if (!lines.isEmpty() && stillness.nanosOf(runner) >= still) {
          AssertionError failure = new AssertionError(String.join("\n", lines));
          failure.setStackTrace(runner.getStackTrace());
          // If it can be freed, it cleans up with the thread-locals that it has set.
          runner.interrupt();
          var unused = runner.awaitEnd(UNWINDING_NANOS);
          return failure;
        }
        earlier = later;
        lookAt = still + Math.min(still / 2, stallNanos / 4);
      }
    } while (!runner.awaitEnd(SAMPLE_NANOS));
    return null;
  }

  /** A look that fails must not fail the test. */
  private @Nullable Snapshot look(Inspector inspector, TestThread runner) {
    try {
      return Examiner.await(() -> inspector.look(stallNanos / 2), LONGEST_LOOK).snapshot();
    } catch (InterruptedException e) {
      runner.passOnInterrupt();
    } catch (TimeoutException | RuntimeException | LinkageError e) {
      Faults.report(e);
    }
    return null;
  }

  private List<String> explain(List<Lasting> hazards, Thread runner, long stillNanos) {
    Finding own =
        hazards.stream()
            .filter(hazard -> hazard.holdsUp().test(Threads.id(runner)))
            .map(Lasting::finding)
            .filter(finding -> finding.severity() == Severity.ERROR || stillNanos >= stallNanos)
            .findFirst()
            .orElse(null);
    if (own == null) {
      return List.of();
    }
    told.add(own.headline());
    List<String> lines = new ArrayList<>(textOf(own));
    for (Lasting other : hazards) {
      // What the test waits for in vain is likely to be stuck in one of these.
      if (told.add(other.finding().headline()) && own.kind() == HazardKind.STALL) {
        lines.addAll(textOf(other.finding()));
      }
    }
    return lines;
  }

  private static List<String> textOf(Finding finding) {
    List<String> lines = finding.lines();
    return IntStream.range(0, lines.size())
        .mapToObj(index -> (index == 0 ? "" : "  ") + StandardError.printable(lines.get(index)))
        .toList();
  }
}
