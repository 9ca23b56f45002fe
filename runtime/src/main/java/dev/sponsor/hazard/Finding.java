package dev.sponsor.hazard;

import java.time.Instant;
import java.util.List;
import java.util.Locale;

/**
 * One hazard, with its cause and the way out.
 *
 * @param kind what is wrong
 * @param severity whether it is certain
 * @param headline one sentence that names the threads and the resource, without the kind
 * @param details one line for each fact, such as where a thread waits and where the cause arose
 * @param advice what to do about it
 * @param graph the tasks and resources that take part
 * @param firstSeen when it was first found
 * @param count how often it has been found, at least 1
 * @param resolved whether the wait has since ended
 */
public record Finding(
    Kind kind,
    Severity severity,
    String headline,
    List<String> details,
    String advice,
    WaitGraph graph,
    Instant firstSeen,
    long count,
    boolean resolved) {

  /** Copies the details, since a finding is read by other threads. */
  public Finding {
    details = List.copyOf(details);
  }

  Finding with(long newCount, boolean nowResolved) {
    return new Finding(
        kind, severity, headline, details, advice, graph, firstSeen, newCount, nowResolved);
  }

  Finding with(String newHeadline) {
    return new Finding(
        kind, severity, newHeadline, details, advice, graph, firstSeen, count, resolved);
  }

  /** What is wrong. Users match on the labels, so a constant is never renamed. */
  public enum Kind {
    /** A cycle of waits. */
    DEADLOCK,
    /** Every worker of a pool waits for tasks queued in that pool. */
    POOL_STARVATION,
    /** The holder ended without unlocking. */
    ABANDONED_LOCK,
    /** The permits that waiters need went with tasks that ended. */
    LEAKED_PERMIT,
    /** A future is pending, and its producer was dropped or died. */
    ORPHANED_FUTURE,
    /** Every task that has signalled the resource crashed or was cancelled. */
    NO_PRODUCER,
    /** A thread waits on one monitor while it keeps another that others need. */
    NESTED_MONITOR,
    /** A stayed task holds what a live one needs. */
    STAYED_HOLDER,
    /** An urgent thread waited on a less urgent one that was kept off the CPU. */
    INVERSION,
    /** An urgent thread spins while less urgent ones starve. */
    BUSY_WAIT,
    /** Two locks were taken in both orders. */
    LOCK_ORDER;

    /** The name in messages and reports, such as {@code pool-starvation}. */
    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** Whether a hazard is certain. */
  public enum Severity {
    /** It rests on a guess or a timed wait, so it may yet end. */
    WARNING,
    /** Every edge is certain and no wait is timed. */
    ERROR;

    /** The name in messages and reports. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
