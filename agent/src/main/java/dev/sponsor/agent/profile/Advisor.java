package dev.sponsor.agent.profile;

import static java.util.stream.Collectors.joining;

import dev.sponsor.entries.NameFolding;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rule;
import dev.sponsor.model.Settings;
import dev.sponsor.model.Settings.Mode;
import dev.sponsor.report.Profile;
import dev.sponsor.report.Profile.EntryPointTimes;
import dev.sponsor.report.Profile.PriorityTimes;
import dev.sponsor.report.Profile.RuleUse;
import dev.sponsor.report.Profile.Suggestion;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Turns the entry points' figures into a verdict, and the options that should help. */
final class Advisor {
  private static final int URGENT = 9;
  private static final int BACKGROUND = 2;
  private static final int MOST_OF_A_KIND = 4;
  private static final int MOST_ROWS = 50;
  private static final int LEAST_CALLS = 5;
  // A request has suffered if other work has cost it this long on average, and longer than it ran.
  private static final long LEAST_DELAY_NANOS = 2_000_000;
  // A part of a whole counts from one in so many.
  private static final int NOTABLE = 10;
  // A client chooses the path, and must not get to write in the configuration file.
  private static final Pattern PASTEABLE = Pattern.compile("[\\w/.*~@ -]*[a-zA-Z][\\w/.*~@ -]*|/");

  private final List<Workload> workloads;
  private final Settings settings;
  private final Obstacles obstacles;

  /**
   * The requests that heavier work has delayed, and that delay no lighter one. The worst is first.
   */
  private final List<Workload> victims;

  /** The work that has done so, and is not below them. */
  private final List<Workload> culprits;

  Advisor(List<Workload> all, Settings settings, Obstacles obstacles) {
    this.settings = settings;
    this.obstacles = obstacles;
    workloads =
        all.stream()
            .filter(each -> each.times().sum() > 0 || each.row().count() > 0)
            .sorted(Comparator.comparingLong(each -> -each.times().sum()))
            .toList();
    List<Workload> delayed =
        workloads.stream()
            .filter(Advisor::isDelayed)
            .sorted(Comparator.comparingLong(each -> -each.delayNanos()))
            .toList();
    victims =
        delayed.stream()
            .filter(
                each ->
                    each.row().priority() >= Priorities.NORMAL
                        && workloads.stream().anyMatch(other -> outweighs(other, each))
                        && delayed.stream().noneMatch(other -> outweighs(each, other)))
            .limit(MOST_OF_A_KIND)
            .toList();
    culprits =
        workloads.stream()
            .filter(
                each ->
                    !victims.contains(each)
                        && victims.stream()
                            .anyMatch(
                                victim ->
                                    outweighs(each, victim)
                                        && each.row().priority() >= victim.row().priority()))
            .limit(MOST_OF_A_KIND)
            .toList();
  }

  Profile profile(List<PriorityTimes> priorities) {
    List<Suggestion> suggestions = suggestions();
    List<EntryPointTimes> rows =
        Stream.concat(
                victims.stream(),
                workloads.stream()
                    .filter(
                        each ->
                            each.row().count() > 0
                                || each.times().sum() >= LEAST_DELAY_NANOS * NOTABLE))
            .distinct()
            .limit(MOST_ROWS)
            .map(Workload::row)
            .toList();
    return new Profile(
        verdict(!suggestions.isEmpty()), suggestions, rows, priorities, rules(), limits());
  }

  private static boolean isDelayed(Workload each) {
    return each.isRequest()
        && each.row().count() >= LEAST_CALLS
        && each.delayNanos() > each.times().runningNanos()
        && each.perCall(each.delayNanos()) >= LEAST_DELAY_NANOS;
  }

  /**
   * Tells whether it takes much more CPU than the victim does, or keeps the workers much longer.
   */
  private boolean outweighs(Workload heavy, Workload victim) {
    long cpu = heavy.times().runningNanos();
    long allCpu = workloads.stream().mapToLong(each -> each.times().runningNanos()).sum();
    boolean computes =
        NOTABLE * cpu >= allCpu
            && heavy.perCall(cpu)
                >= CpuHabit.thresholdBeside(victim.perCall(victim.times().runningNanos()));
    long busy = heavy.times().sum() - heavy.times().queuedNanos();
    long victimsBusy = victim.times().sum() - victim.times().queuedNanos();
    boolean occupies =
        heavy.isRequest()
            && isNotable(victim.times().queuedNanos(), victim)
            && busy > victimsBusy
            && heavy.perCall(busy) >= CpuHabit.thresholdBeside(victim.perCall(victimsBusy));
    return heavy != victim && (computes || occupies);
  }

  private String verdict(boolean curable) {
    if (workloads.stream().noneMatch(Workload::isRequest)) {
      return workloads.isEmpty()
          ? ""
          : "No request was seen, so nothing shows which work is urgent. Give the heavy jobs and"
              + " threads below a thread. rule, or try auto=on.";
    } else if (victims.isEmpty()) {
      boolean overloaded =
          workloads.stream()
              .anyMatch(each -> isDelayed(each) && each.row().priority() >= Priorities.NORMAL);
      return overloaded
          ? "Requests delay each other, and none is much lighter than the rest. Priorities can only"
              + " choose which of them wait."
          : "No short request was held up much by other work.";
    }
    Workload worst = victims.get(0);
    String suffering =
        "%s needs %s of CPU, and its p99 is %s: it spent %s of its time held up by other work."
            .formatted(
                worst.row().name(),
                cpuOf(worst),
                duration(worst.row().p99Nanos()),
                percent(worst.delayNanos(), worst.times().sum()));
    String cause =
        culprits.isEmpty()
            ? ""
            : " It competes on equal terms with "
                + culprits.stream().map(each -> each.row().name()).collect(joining(", "))
                + ".";
    return suffering
        + cause
        + (curable || !cause.isEmpty()
            ? ""
            : " The heavy work is below it already, and no further rule would help.");
  }

  private List<Suggestion> suggestions() {
    List<Suggestion> all = new ArrayList<>();
    if (victims.isEmpty()) {
      return all;
    } else if (settings.mode() != Mode.INHERIT) {
      all.add(
          new Suggestion(
              "mode=inherit",
              "rules need the agent's scheduler and sponsorship; this takes a restart"));
    }
    if (!settings.priorities()) {
      all.add(new Suggestion("priorities=on", "all work is treated alike at present"));
    }
    // The first rule that matches wins, and a star matches slashes too.
    Stream.concat(
            victims.stream()
                .filter(each -> each.row().priority() == Priorities.NORMAL && !culprits.isEmpty()),
            culprits.stream())
        .filter(each -> PASTEABLE.matcher(each.glob()).matches())
        .sorted(Comparator.comparingInt(each -> -each.glob().length()))
        .map(this::priorityFor)
        .forEach(all::add);
    for (Workload victim : victims) {
      poolFor(victim).ifPresent(all::add);
      connectionsFor(victim).ifPresent(all::add);
    }
    Set<String> keys =
        settings.rules().all().stream()
            .map(Rule::key)
            .collect(Collectors.toCollection(HashSet::new));
    return all.stream()
        .filter(each -> keys.add(each.option().substring(0, each.option().indexOf('='))))
        .toList();
  }

  private Suggestion priorityFor(Workload each) {
    String key = (each.isRequest() ? "request." : "thread.") + each.glob();
    if (victims.contains(each)) {
      return new Suggestion(
          key + "=" + URGENT,
          "each runs for %s, and is held up for %s on average"
              .formatted(cpuOf(each), duration(each.perCall(each.delayNanos()))));
    }
    long allCpu = workloads.stream().mapToLong(other -> other.times().runningNanos()).sum();
    String share = percent(each.times().runningNanos(), allCpu) + " of all CPU time";
    return new Suggestion(
        key + "=" + BACKGROUND,
        each.row().count() == 0
            ? "it has used " + share
            : "each takes %s and runs for %s, which is %s"
                .formatted(duration(each.row().p50Nanos()), cpuOf(each), share));
  }

  private Optional<Suggestion> poolFor(Workload victim) {
    String workers = victim.queuedFor().replaceFirst("\\d.*", "*");
    long queued = victim.times().queuedNanos();
    return isNotable(queued, victim)
            && PASTEABLE.matcher(workers).matches()
            && !isOrdered(victim.queuedFor())
        ? Optional.of(
            new Suggestion(
                "pool." + workers + "=priority",
                "%s spent %s of its time queued for these workers"
                    .formatted(victim.row().name(), percent(queued, victim.times().sum()))))
        : Optional.empty();
  }

  private Optional<Suggestion> connectionsFor(Workload victim) {
    return victim.row().blockers().stream()
        .filter(
            each ->
                each.what().matches("\\w+DataSource(,.*)?")
                    && isNotable(each.nanos(), victim)
                    && !settings.rules().orderConnections())
        .findFirst()
        .map(
            each ->
                new Suggestion(
                    "connections.*" + each.what().split(",", -1)[0] + "=priority",
                    "%s spent %s of its time waiting for a connection; this takes a restart"
                        .formatted(
                            victim.row().name(), percent(each.nanos(), victim.times().sum()))));
  }

  private boolean isOrdered(String worker) {
    return settings.rules().all().stream()
        .anyMatch(
            rule -> rule instanceof Rule.PoolOrder order && order.workerName().matches(worker));
  }

  private List<RuleUse> rules() {
    List<Rule> rules = settings.rules().all();
    return IntStream.range(0, rules.size())
        .mapToObj(
            i ->
                new RuleUse(
                    rules.get(i).key() + "=" + rules.get(i).value(), settings.rules().examples(i)))
        .toList();
  }

  private List<String> limits() {
    List<String> limits = new ArrayList<>();
    for (Workload each : workloads) {
      if (NOTABLE * each.unstoppableNanos()
          > Math.max(each.times().runningNanos(), CpuHabit.LEAST_HEAVY_NANOS * NOTABLE)) {
        limits.add(
            "%s ran for %s in native or excluded code, where it cannot be stopped, while more urgent work wanted its core."
                .formatted(each.row().name(), duration(each.unstoppableNanos())));
      }
      if (victims.contains(each)
          && isNotable(each.times().queuedNanos(), each)
          && isOrdered(each.queuedFor())) {
        limits.add(
            "%s waited for the full pool of %s although a rule orders it. Add workers."
                .formatted(each.row().name(), NameFolding.ofThread(each.queuedFor())));
      }
    }
    if (obstacles.cpuLimit() > 0 && !victims.isEmpty()) {
      limits.add(
          String.format(
              Locale.ROOT,
              "The container's limit is %.1f cores. Work at priority 5 or more, the collector and"
                  + " the JIT can spend it, and then every thread stops.",
              obstacles.cpuLimit()));
    }
    limits.addAll(obstacles.libraries());
    return limits;
  }

  private static boolean isNotable(long nanos, Workload of) {
    return nanos > 0 && NOTABLE * nanos >= of.times().sum();
  }

  private static String cpuOf(Workload each) {
    return duration(each.perCall(each.times().runningNanos()));
  }

  static String percent(long part, long whole) {
    return Math.round(100.0 * part / Math.max(whole, 1)) + "%";
  }

  static String duration(long nanos) {
    return nanos < 9_950_000
        ? String.format(Locale.ROOT, "%.1f ms", nanos / 1e6)
        : nanos < 2_000_000_000L
            ? Math.round(nanos / 1e6) + " ms"
            : String.format(Locale.ROOT, "%.1f s", nanos / 1e9);
  }
}
