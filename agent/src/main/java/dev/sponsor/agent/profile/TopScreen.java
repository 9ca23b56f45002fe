package dev.sponsor.agent.profile;

import dev.sponsor.model.Counter;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Settings;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import dev.sponsor.observe.Snapshots;
import dev.sponsor.report.Profile;
import dev.sponsor.report.Profile.EntryPointTimes;
import dev.sponsor.report.Profile.Times;
import dev.sponsor.report.Watchdog;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One picture of {@code top}: what the last few seconds were like, as lines of text. */
public final class TopScreen {
  private static final int MOST_ENTRIES = 15;
  private static final int MOST_SPONSORS = 6;
  private static final Pattern LINE = Pattern.compile("\\S.{0,76}(?: |$)|\\S+");
  private static final String ROW = "%-7s %4s %7s %8s %8s %5s %5s %6s %5s  %s";

  private TopScreen() {}

  /**
   * Only a platform thread may ask.
   *
   * @param refusal why an edit of the configuration file was refused, if one was
   */
  public static List<String> lines(@Nullable String refusal) {
    Profiler.Reading reading = Profiler.instance().read(EntryRecord.Span.LATELY);
    Profile profile = reading.profile();
    long nanos = reading.latelyNanos();
    Settings settings = RuntimeConfig.settings();
    List<String> lines = new ArrayList<>();
    lines.add(
        "Sponsor in JVM %d: mode=%s%s%s. The last %s."
            .formatted(
                ProcessHandle.current().pid(),
                settings.mode().name().toLowerCase(Locale.ROOT),
                settings.auto() ? ", auto=on" : "",
                settings.priorities() ? "" : ", priorities=off",
                Advisor.duration(nanos)));
    addSection(lines, "Refused", Stream.ofNullable(refusal).flatMap(TopScreen::wrapped));
    wrapped(profile.verdict()).forEach(lines::add);
    addSection(
        lines,
        "Suggested",
        profile.suggestions().stream().map(each -> each.option() + "  # " + each.evidence()));
    lines.add("");
    lines.add(
        ROW.formatted(
            "KIND",
            "PRIO",
            "PER SEC",
            "P50",
            "P99",
            "CPU",
            "READY",
            "QUEUED",
            "WAIT",
            "ENTRY POINT"));
    profile.entryPoints().stream()
        .limit(MOST_ENTRIES)
        .forEach(entry -> lines.add(rowOf(entry, nanos)));
    if (profile.entryPoints().stream().allMatch(entry -> entry.count() == 0)) {
      lines.add(
          "No request or job ended in that time. Look again while the program is under load.");
    }
    addSection(lines, "Sponsors", sponsorships());
    addSection(
        lines,
        "Rules",
        profile.rules().stream()
            .map(
                rule ->
                    rule.option()
                        + "  matched "
                        + (rule.matched().isEmpty()
                            ? "nothing"
                            : String.join(", ", rule.matched()))));
    addSection(
        lines,
        "Hazards",
        Watchdog.findings().stream()
            .filter(each -> !each.resolved())
            .map(each -> each.kind().label() + ": " + each.headline()));
    addSection(lines, "Limits", profile.limits().stream());
    return lines;
  }

  /** CPU is a share of one core, and the delays are shares of the entry point's own time. */
  private static String rowOf(EntryPointTimes entry, long nanos) {
    Times times = entry.times();
    boolean calls = entry.count() > 0;
    return ROW.formatted(
        entry.kind(),
        entry.priority(),
        calls ? String.format(Locale.ROOT, "%.1f", entry.count() * 1e9 / nanos) : "",
        calls ? Advisor.duration(entry.p50Nanos()) : "",
        calls ? Advisor.duration(entry.p99Nanos()) : "",
        Advisor.percent(times.runningNanos(), nanos),
        Advisor.percent(times.readyNanos(), times.sum()),
        Advisor.percent(times.queuedNanos(), times.sum()),
        Advisor.percent(times.waitingNanos(), times.sum()),
        entry.name());
  }

  private static Stream<String> sponsorships() {
    Snapshot now = Snapshots.take();
    List<String> lines = new ArrayList<>();
    for (TaskState waiter : now.tasks()) {
      ResourceState awaited =
          waiter.awaited() == Snapshot.NOTHING ? null : now.resources().get(waiter.awaited());
      for (ResourceLink link : awaited == null ? List.<ResourceLink>of() : awaited.links()) {
        TaskState holder = link.toTask() ? now.tasks().get(link.index()) : null;
        if (awaited != null
            && holder != null
            && holder.base() < waiter.effective()
            && holder.effective() >= waiter.effective()) {
          lines.add(
              "%s lends priority %d to %s, through %s"
                  .formatted(nameOf(waiter), waiter.effective(), nameOf(holder), awaited.name()));
        }
      }
    }
    return Stream.concat(
        lines.stream().limit(MOST_SPONSORS),
        Stream.of(Counter.SPONSORSHIPS.total() + " sponsorships since the start"));
  }

  private static Stream<String> wrapped(String text) {
    return LINE.matcher(text).results().map(line -> line.group().strip());
  }

  private static String nameOf(TaskState task) {
    return task.name().isEmpty() ? "thread #" + task.id() : '"' + task.name() + '"';
  }

  private static void addSection(List<String> lines, String title, Stream<String> content) {
    List<String> indented = content.map("  "::concat).toList();
    if (!indented.isEmpty()) {
      lines.addAll(List.of("", title + ":"));
      lines.addAll(indented);
    }
  }
}
