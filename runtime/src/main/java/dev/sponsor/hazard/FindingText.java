package dev.sponsor.hazard;

import dev.sponsor.backport.Lists;
import dev.sponsor.model.Snapshot.TaskState;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The words of one finding, as they are put together. */
final class FindingText {
  private final String headline;
  private final String advice;
  private final WaitGraph graph;
  private final List<String> details = new ArrayList<>();
  private final Set<String> places = new HashSet<>();
  private final Set<String> lines = new TreeSet<>();

  FindingText(String headline, String advice, WaitGraph graph) {
    this.headline = headline;
    this.advice = advice;
    this.graph = graph;
  }

  /** A thread's name, or its id if it has none, as most virtual threads do not. */
  static String quoted(TaskState task) {
    return task.name().isEmpty() ? "thread #" + task.id() : quoted(task.name());
  }

  static String quoted(String name) {
    return name.isEmpty() ? "an unnamed thread" : '"' + name + '"';
  }

  static String duration(long nanos) {
    return nanos < 2_000_000_000L
        ? nanos / 1_000_000 + " ms"
        : String.format(Locale.ROOT, "%.1f s", nanos / 1e9);
  }

  static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  String headline() {
    return headline;
  }

  /** Adds a detail. */
  void say(String detail) {
    details.add(detail);
  }

  /** Adds a detail that ends with a source line, if that is known. */
  void say(String detail, String preposition, @Nullable String line) {
    details.add(line == null ? detail : detail + preposition + line);
    if (line != null) {
      lines.add(line);
    }
  }

  /** Adds a detail that is only worth having with its source line. */
  void sayIfKnown(String detail, @Nullable String line) {
    if (line != null) {
      say(detail, " at ", line);
    }
  }

  /** Adds a detail that ends with the line that a task is at. */
  void sayWhere(String detail, TaskState task) {
    String line = ProgramFrames.line(task.stack());
    String caller = ProgramFrames.caller(task.stack());
    // Threads of one name in one place would only repeat each other.
    if (!places.add(detail + line + caller)) {
      return;
    }
    say(detail, " at ", line);
    String library = ProgramFrames.libraryCall(task.stack());
    if (library != null) {
      details.add(Lists.removeLast(details) + ", calling " + library);
    }
    if (caller != null) {
      say("  called", " from ", caller);
    }
  }

  /** The same for hazards that come from the same lines, whichever threads and objects meet. */
  String signature(Hazard hazard) {
    return hazard.kind() + " " + hazard.severity() + " " + (lines.isEmpty() ? headline : lines);
  }

  Finding finding(Hazard hazard, Instant firstSeen) {
    return new Finding(
        hazard.kind(), hazard.severity(), headline, details, advice, graph, firstSeen, 1, false);
  }
}
