package dev.sponsor.agent.diagnose;

import dev.sponsor.dump.ThreadDump;
import dev.sponsor.hazard.Finding;
import dev.sponsor.hazard.Hazards;
import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.jdk.Threads;
import dev.sponsor.kinds.futures.FutureDumpReader;
import dev.sponsor.kinds.locks.LockDumpReader;
import dev.sponsor.kinds.monitors.MonitorDumpReader;
import dev.sponsor.kinds.pools.PoolDumpReader;
import dev.sponsor.kinds.signals.SignalDumpReader;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.TaskState;
import dev.sponsor.observe.Snapshots;
import dev.sponsor.report.Watchdog;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What {@code diagnose} answers.
 *
 * @param hazards whether it found any
 * @param lines what to show the user
 */
public record Diagnosis(boolean hazards, List<String> lines) {
  // Threads are read one by one, so a busy program can seem to have a cycle that never existed.
  // A hazard counts only if it is there again after this long.
  private static final long CONFIRMATION_MILLIS = 300;

  private static final int MOST_FINDINGS = 50;

  /** Examines a JVM that has no agent. It leaves no patch and no thread behind. */
  public static Diagnosis withoutAgent() throws InterruptedException {
    return of(
        Diagnosis::readDump,
        List.of(),
        List.of(
            "",
            "This JVM has no agent, so nothing shows who took a permit, dropped a task or last",
            "signalled a queue. Start it with -javaagent and mode=observe to find those hazards."));
  }

  /**
   * Examines a JVM by the agent's own model.
   *
   * @param attachedLate whether the model may have missed the beginning of some waits
   */
  public static Diagnosis withAgent(boolean attachedLate) throws InterruptedException {
    List<Finding> standing = Watchdog.findings().stream().filter(each -> !each.resolved()).toList();
    Supplier<Snapshot> model = () -> withStacks(Snapshots.take());
    return of(
        attachedLate ? () -> SnapshotMerger.of(model.get(), readDump()) : model,
        standing,
        List.of());
  }

  /** Reads the waits from the JDK's own state, with one reader for each kind that shows there. */
  private static Snapshot readDump() {
    ThreadDump dump = new ThreadDump();
    PoolDumpReader pools = new PoolDumpReader(dump);
    return dump.read(
        List.of(
            // First, since a thread that any condition has woken waits for that condition's lock.
            new LockDumpReader(dump),
            pools,
            new FutureDumpReader(dump, pools),
            new MonitorDumpReader(dump, ProgramFrames::line),
            // Last, since it claims whatever is left.
            new SignalDumpReader(dump)));
  }

  private static Diagnosis of(Supplier<Snapshot> reader, List<Finding> known, List<String> footer)
      throws InterruptedException {
    Snapshot snapshot = reader.get();
    Set<String> suspected =
        Hazards.find(snapshot, Instant.now()).stream()
            .map(Diagnosis::key)
            .collect(Collectors.toSet());
    Map<String, Finding> findings = new LinkedHashMap<>();
    known.forEach(finding -> findings.put(key(finding), finding));
    if (!findings.keySet().containsAll(suspected)) {
      Thread.sleep(CONFIRMATION_MILLIS);
      snapshot = reader.get();
      Hazards.find(snapshot, Instant.now()).stream()
          .filter(finding -> suspected.contains(key(finding)))
          .forEach(finding -> findings.putIfAbsent(key(finding), finding));
    }
    List<String> lines = new ArrayList<>(WaitGraphText.of(snapshot));
    findings.values().stream().limit(MOST_FINDINGS).forEach(finding -> describe(finding, lines));
    if (findings.size() > MOST_FINDINGS) {
      lines.addAll(List.of("", "and " + (findings.size() - MOST_FINDINGS) + " more hazards"));
    } else if (findings.isEmpty()) {
      lines.addAll(List.of("", "No hazard was found."));
    }
    lines.addAll(footer);
    return new Diagnosis(!findings.isEmpty(), lines);
  }

  /** The same for one hazard, whoever else it has come to hold up. */
  private static String key(Finding finding) {
    return finding.kind() + " " + finding.headline();
  }

  private static void describe(Finding finding, List<String> lines) {
    lines.add("");
    lines.add("hazard " + finding.kind().label() + ": " + finding.headline());
    finding.details().forEach(detail -> lines.add("  " + detail));
    lines.add("  " + finding.advice());
    if (finding.severity() == Finding.Severity.WARNING) {
      lines.add("  This is a warning: it rests on a guess or a timed wait, and may yet end.");
    }
  }

  private static Snapshot withStacks(Snapshot snapshot) {
    Map<Long, Thread> threads = new HashMap<>();
    Threads.all().forEach(thread -> threads.put(thread.threadId(), thread));
    return new Snapshot(
        snapshot.tasks().stream().map(task -> withStack(task, threads.get(task.id()))).toList(),
        snapshot.resources());
  }

  private static TaskState withStack(TaskState task, @Nullable Thread thread) {
    return new TaskState(
        task.id(),
        task.name(),
        task.base(),
        task.effective(),
        task.stayed(),
        task.awaited(),
        task.timed(),
        task.waitedNanos(),
        thread == null ? task.stack() : List.of(thread.getStackTrace()));
  }
}
