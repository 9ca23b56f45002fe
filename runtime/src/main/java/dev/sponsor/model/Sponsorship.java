package dev.sponsor.model;

/**
 * A stretch of time in which a task had one borrowed priority. Times are {@link System#nanoTime}.
 *
 * @param thread the name of the task's thread
 * @param threadId that thread's id
 * @param base its base priority
 * @param effective the priority that it was lent
 * @param sponsor the name of the waiter that lent it
 * @param resource what that one waited for
 * @param since when it began
 * @param until when it ended
 */
public record Sponsorship(
    String thread,
    long threadId,
    int base,
    int effective,
    String sponsor,
    String resource,
    long since,
    long until) {

  /** The same sponsorship, ended at that time. */
  public Sponsorship endedAt(long time) {
    return new Sponsorship(thread, threadId, base, effective, sponsor, resource, since, time);
  }
}
