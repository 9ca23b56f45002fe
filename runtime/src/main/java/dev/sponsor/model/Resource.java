package dev.sponsor.model;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * Something that tasks wait for. It passes the priority of its most urgent waiter to its members,
 * the tasks that can end the wait. It exists only while somebody waits.
 *
 * <p>Only {@link Sponsorships} changes it, under the model's lock.
 */
public class Resource {
  static final Loan[] NOBODY = {};

  // Waiters join in nearly the order of their arrival. Past this many, the rest of the way is
  // skipped, so that a long queue cannot make joining quadratic.
  private static final int LONGEST_INSERTION = 256;

  Loan[] loans = NOBODY;

  // Scratch space of one recomputation. Between them, the candidate is the top priority.
  byte candidate;
  boolean doubted;

  // For each effective priority, the oldest of a ring of waiters.
  private final @Nullable Task[] oldest = new Task[Priorities.MAX + 1];
  private volatile int levels;
  private int waiters;

  /** A resource with no waiter and no member. */
  public Resource() {}

  /** The effective priority of the most urgent waiter. */
  public final int top() {
    return Math.max(Priorities.highest(levels), Priorities.STAYED);
  }

  /** The effective priorities of the waiters, one bit for each. */
  public final int levels() {
    return levels;
  }

  /** How many tasks wait. */
  public final int waiterCount() {
    return waiters;
  }

  /** The most urgent waiter, and of those the one that came first. */
  public final @Nullable Task firstWaiter() {
    return firstOf(levels);
  }

  /** The waiter behind that one, in the same order. */
  public final @Nullable Task waiterAfter(Task waiter) {
    Task next = waiter.nextWaiter;
    return next != oldest[waiter.effective]
        ? next
        : firstOf(levels & ((1 << waiter.effective) - 1));
  }

  /** The waiter that came first of all that are not stayed. */
  public final @Nullable Task seniorWaiter() {
    Task senior = null;
    for (int level = Priorities.MAX; level > Priorities.STAYED; level--) {
      Task first = oldest[level];
      if (first != null && (senior == null || first.waitingSince - senior.waitingSince < 0)) {
        senior = first;
      }
    }
    return senior;
  }

  /** How many tasks it sponsors. */
  public final int memberCount() {
    return loans.length;
  }

  /** One of the tasks that it sponsors. */
  public final Task member(int index) {
    return loans[index].task;
  }

  final void add(Task waiter) {
    int level = waiter.effective;
    Task first = oldest[level];
    waiters++;
    if (first == null) {
      waiter.nextWaiter = waiter;
      waiter.previousWaiter = waiter;
      oldest[level] = waiter;
      levels = levels | (1 << level);
      return;
    }
    Task before = requireNonNull(first.previousWaiter);
    if (waiter.waitingSince - first.waitingSince < 0) {
      oldest[level] = waiter;
    } else {
      for (int i = 0; i < LONGEST_INSERTION && waiter.waitingSince - before.waitingSince < 0; i++) {
        before = requireNonNull(before.previousWaiter);
      }
    }
    Task behind = requireNonNull(before.nextWaiter);
    waiter.previousWaiter = before;
    waiter.nextWaiter = behind;
    before.nextWaiter = waiter;
    behind.previousWaiter = waiter;
  }

  final void remove(Task waiter) {
    int level = waiter.effective;
    Task before = requireNonNull(waiter.previousWaiter);
    Task behind = requireNonNull(waiter.nextWaiter);
    waiters--;
    before.nextWaiter = behind;
    behind.previousWaiter = before;
    waiter.nextWaiter = null;
    waiter.previousWaiter = null;
    if (behind == waiter) {
      oldest[level] = null;
      levels = levels & ~(1 << level);
    } else if (oldest[level] == waiter) {
      oldest[level] = behind;
    }
  }

  /** Tells whether a waiter plainly has that priority in its own right. */
  final boolean isAnchoredAt(int level) {
    Task first = oldest[level];
    return first != null
        && (first.base >= level || requireNonNull(first.previousWaiter).base >= level);
  }

  private @Nullable Task firstOf(int someLevels) {
    return someLevels == 0 ? null : oldest[Priorities.highest(someLevels)];
  }
}
