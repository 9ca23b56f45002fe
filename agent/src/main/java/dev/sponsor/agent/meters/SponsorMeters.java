package dev.sponsor.agent.meters;

import dev.sponsor.agent.profile.Profiler;
import dev.sponsor.hazard.HazardKind;
import dev.sponsor.model.Counter;
import dev.sponsor.model.Priorities;
import dev.sponsor.report.Profile.PriorityTimes;
import dev.sponsor.report.Profiles;
import dev.sponsor.report.Watchdog;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The meters, for one registry. Their names and tags are public, and every tag has a few values.
 */
final class SponsorMeters {
  private static final String PACKAGE = "io.micrometer.core.instrument.";

  // A registry holds only weakly what a meter reads. These read static state.
  private static final Object SOURCE = new Object();

  private final Object registry;
  private final Class<?> registryType;

  SponsorMeters(Object registry) throws ClassNotFoundException {
    this.registry = registry;
    registryType = type("MeterRegistry");
  }

  boolean isRegistryInUse() throws ReflectiveOperationException {
    return !((List<?>) registryType.getMethod("getMeters").invoke(registry)).isEmpty();
  }

  void register() throws ReflectiveOperationException {
    Profiles.start();
    add(
        "FunctionCounter",
        "sponsor.sponsorships",
        "Waits that raised another thread's priority",
        null,
        Counter.SPONSORSHIPS::total);
    add(
        "FunctionCounter",
        "sponsor.preemptions",
        "Cores given up for a more urgent thread",
        null,
        Counter.PREEMPTIONS::total);
    for (HazardKind kind : HazardKind.values()) {
      add(
          "Gauge",
          "sponsor.hazards",
          "Hazards that stand",
          null,
          () -> Watchdog.standing(kind),
          "kind",
          kind.label());
    }
    for (int priority = Thread.MIN_PRIORITY; priority <= Priorities.MAX; priority++) {
      String tag = String.valueOf(priority);
      add(
          "FunctionCounter",
          "sponsor.calls",
          "Requests and jobs that have ended",
          null,
          of(priority, PriorityTimes::count),
          "priority",
          tag);
      addTime(
          "sponsor.latency", "The sum of their latencies", priority, PriorityTimes::latencyNanos);
      addTime("sponsor.cpu.time", "Time on a core", priority, row -> row.times().runningNanos());
      String delay = "Time ready but off the CPU, queued for a worker, or blocked";
      addTime("sponsor.delay", delay, priority, row -> row.times().readyNanos(), "cause", "ready");
      addTime(
          "sponsor.delay", delay, priority, row -> row.times().queuedNanos(), "cause", "queued");
      addTime(
          "sponsor.delay", delay, priority, row -> row.times().waitingNanos(), "cause", "waiting");
    }
  }

  private void addTime(
      String name,
      String description,
      int priority,
      ToLongFunction<PriorityTimes> nanos,
      String... more)
      throws ReflectiveOperationException {
    String[] tags =
        Stream.concat(Stream.of("priority", String.valueOf(priority)), Stream.of(more))
            .toArray(String[]::new);
    DoubleSupplier total = of(priority, nanos);
    add("FunctionCounter", name, description, "seconds", () -> total.getAsDouble() / 1e9, tags);
  }

  private static DoubleSupplier of(int priority, ToLongFunction<PriorityTimes> figure) {
    return () ->
        Profiler.instance().priorities().stream()
            .filter(row -> row.priority() == priority)
            .mapToLong(figure)
            .sum();
  }

  private void add(
      String sort,
      String name,
      String description,
      @Nullable String unit,
      DoubleSupplier value,
      String... tags)
      throws ReflectiveOperationException {
    ToDoubleFunction<Object> reading = unused -> value.getAsDouble();
    Object builder =
        type(sort)
            .getMethod("builder", String.class, Object.class, ToDoubleFunction.class)
            .invoke(null, name, SOURCE, reading);
    Class<?> steps = builder.getClass();
    steps.getMethod("description", String.class).invoke(builder, description);
    steps.getMethod("baseUnit", String.class).invoke(builder, unit);
    steps.getMethod("tags", String[].class).invoke(builder, (Object) tags);
    steps.getMethod("register", registryType).invoke(builder, registry);
  }

  private Class<?> type(String name) throws ClassNotFoundException {
    return Class.forName(PACKAGE + name, true, registry.getClass().getClassLoader());
  }
}
