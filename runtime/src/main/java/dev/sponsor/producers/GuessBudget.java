package dev.sponsor.producers;

import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.CpuMeter;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps the guesses about one object within their CPU budget. Guarded by the model's lock.
 *
 * <p>A guess <i>lapses</i> when its producers have used the budget and no signal has come. They are
 * then passed over, and others get a turn. After a few turns there is a rest between them, so that
 * a wait that nobody means to end lifts the program for a small part of the time at most.
 */
public final class GuessBudget extends RecordAttachment {
  private static final int TURNS_WITHOUT_REST = 3;
  private static final int REST_FACTOR = 20;
  private static final int MOST_PASSED_OVER = 64;

  /** A task, or one job of a worker. */
  private record Tried(ThreadTask task, int job) {}

  /** Reads the CPU time of whoever runs on the guess. */
  final CpuMeter meter = new CpuMeter();

  private final long limitNanos;
  private final List<Tried> passedOver = new ArrayList<>(0);
  private long spentNanos;
  private int lapses;
  private long lapsedAt;

  GuessBudget(long limitNanos) {
    this.limitNanos = limitNanos;
  }

  /** Tells whether the task has had its turn as a producer of the object. */
  public static boolean passesOver(ObjectRecord record, ThreadTask task) {
    GuessBudget budget = record.find(GuessBudget.class);
    for (Tried tried : budget == null ? List.<Tried>of() : budget.passedOver) {
      if (tried.task() == task && tried.job() == task.jobsDone) {
        return true;
      }
    }
    return false;
  }

  /** What the guesses of this turn have used. */
  static long spentOn(ObjectRecord record) {
    GuessBudget budget = record.find(GuessBudget.class);
    return budget == null ? 0 : budget.spentNanos;
  }

  /** Tells whether a guess has lapsed since the last signal. */
  static boolean hasLapsed(ObjectRecord record) {
    GuessBudget budget = record.find(GuessBudget.class);
    return budget != null && budget.lapses > 0;
  }

  /** Counts CPU time. Returns true if that makes the guess lapse. */
  boolean spend(long nanos, long now) {
    if (spentNanos >= limitNanos) {
      return false;
    }
    spentNanos += nanos;
    if (spentNanos >= limitNanos) {
      lapses = Math.min(lapses + 1, TURNS_WITHOUT_REST);
      lapsedAt = now;
    }
    return spentNanos >= limitNanos;
  }

  /** Notes that a task, in its present job, has had its turn. */
  void passOver(ThreadTask task) {
    passedOver.add(new Tried(task, task.jobsDone));
    if (passedOver.size() > MOST_PASSED_OVER) {
      passedOver.remove(0);
    }
  }

  /** Tells whether guesses may borrow, and begins the next turn if that is due. */
  boolean allowsGuesses(long now) {
    if (spentNanos >= limitNanos && (lapses < TURNS_WITHOUT_REST || hasRested(now))) {
      spentNanos = 0;
    }
    return spentNanos < limitNanos;
  }

  /** Called for a signal, which forgives everything. */
  void refill() {
    spentNanos = 0;
    lapses = 0;
    passedOver.clear();
  }

  /**
   * Called when a wait begins. Those who were passed over get another turn only after a rest, so
   * that a consumer that polls with a time-out cannot renew the budget at will.
   */
  void renew(long now) {
    meter.reset();
    if (lapses > 0 && hasRested(now)) {
      passedOver.clear();
      lapsedAt = now;
      spentNanos = 0;
    }
  }

  private boolean hasRested(long now) {
    return now - lapsedAt >= REST_FACTOR * limitNanos;
  }
}
