package dev.sponsor.agent.fallback;

import dev.sponsor.agent.diagnose.FindingList;
import dev.sponsor.agent.diagnose.WaitGraphText;
import dev.sponsor.agent.diagnose.WaiterGroups;
import dev.sponsor.agent.inspect.JobFrames;
import dev.sponsor.hazard.Hazards;
import dev.sponsor.hazard.Hazards.Lasting;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.JobRole;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.TaskState;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What {@code diagnose} makes of a dump.
 *
 * @param hazards whether it found any
 * @param lines what to show the user, with no character that could command a terminal
 */
public record FallbackDiagnosis(boolean hazards, List<String> lines) {
  private static final int STATUS_BYTES = DumpReply.STATUS.length();

  /** Tells whether a JVM has replied with a dump, and not with a diagnosis of its own. */
  public static boolean isDump(byte[] reply) {
    return reply.length >= STATUS_BYTES
        && new String(reply, 0, STATUS_BYTES, StandardCharsets.US_ASCII).equals(DumpReply.STATUS);
  }

  /**
   * Explains such a reply.
   *
   * @throws IOException if it is truncated or damaged
   */
  public static FallbackDiagnosis of(byte[] reply) throws IOException {
    return of(DumpParser.parse(new ByteArrayInputStream(reply, STATUS_BYTES, reply.length)));
  }

  static FallbackDiagnosis of(JvmDump dump) {
    Set<Long> still = dump.still();
    Snapshot present = DumpGraph.ofAllWaits(dump, still);
    Snapshot lasting = DumpGraph.ofLastingWaits(dump, still);
    List<Lasting> hazards = Hazards.lasting(lasting, lasting, Instant.now());

    List<String> lines = new ArrayList<>();
    lines.add(
        "Sponsor does not know the internals of this JVM, which runs on JDK "
            + dump.release()
            + ". This diagnosis is partial.");
    lines.add("");
    lines.addAll(
        present.resources().isEmpty()
            ? List.of("Wait-for graph: none of the threads that could be read is seen to wait.")
            : WaitGraphText.of(present));
    lines.addAll(OwnerList.of(present, dump));
    lines.addAll(FindingList.of(hazards.stream().map(Lasting::finding).toList()));
    if (hazards.isEmpty()) {
      lines.addAll(List.of("", "No cycle shows in what could be read. The JVM may still be hung."));
    }
    lines.addAll(WaiterGroups.of(lasting, unexplained(lasting, hazards)));
    lines.addAll(limits(dump));
    return new FallbackDiagnosis(
        !hazards.isEmpty(), lines.stream().map(StandardError::printable).toList());
  }

  private static Set<Long> unexplained(Snapshot lasting, List<Lasting> hazards) {
    return lasting.tasks().stream()
        .filter(task -> task.awaited() != Snapshot.NOTHING && isAtWork(task))
        .map(TaskState::id)
        .filter(id -> hazards.stream().noneMatch(hazard -> hazard.holdsUp().test(id)))
        .collect(Collectors.toSet());
  }

  /** Any other thread is a library's own, and most likely waits for something to do. */
  private static boolean isAtWork(TaskState task) {
    if (ApplicationCode.firstIn(task.stack()) != ApplicationCode.NONE) {
      return true;
    }
    JobRole role = JobFrames.roleOf(task.stack());
    return role == JobRole.REQUEST || role == JobRole.CALLBACK;
  }

  private static List<String> limits(JvmDump dump) {
    List<String> lines =
        new ArrayList<>(List.of("", "What could not be read on JDK " + dump.release() + ":"));
    if (dump.hasVirtualThreads()) {
      lines.add("  virtual threads, whose stacks jcmd PID Thread.dump_to_file FILE writes");
    }
    lines.add("  who is to complete a future, and what is queued in a pool");
    lines.add("  who is to signal a latch, a queue or a condition");
    lines.add("  who holds permits, connections, read locks or a StampedLock");
    lines.add("  who is initialising a class, and what a child process waits for");
    if (dump.unread() > 0) {
      lines.add("  the newest " + dump.unread() + " threads, because there are so many");
    }
    return lines;
  }
}
