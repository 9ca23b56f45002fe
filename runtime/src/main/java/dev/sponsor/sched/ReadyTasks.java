package dev.sponsor.sched;

import dev.sponsor.model.Priorities;
import dev.sponsor.sched.policy.Ranks;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The virtual threads that wait for a carrier, in one stripe for each core.
 *
 * <p>A carrier adds to its own stripe. It also takes from there, without looking at the others,
 * while no stripe can have a higher rank. So carriers share only a word that they seldom write.
 *
 * <p>A carrier with none of the most urgent tasks takes up to half of another's. Taking them singly
 * would make the queue's lock a quarter of the cost of starting a thread.
 */
final class ReadyTasks {
  // A carrier takes from its own stripe ahead of equals that came no more than this much earlier.
  // Otherwise all carriers would crowd at the stripe that has the oldest.
  private static final long SLACK_NANOS = 50_000;

  private final RunQueue[] stripes;

  /** The ranks that have had a task since {@link #forgetEmptyRanks}, one bit for each. */
  private final AtomicInteger seen = new AtomicInteger();

  ReadyTasks(int stripeCount) {
    stripes = new RunQueue[stripeCount];
    for (int i = 0; i < stripeCount; i++) {
      stripes[i] = new RunQueue(i);
    }
  }

  /** The stripe for the thread with that number. */
  RunQueue stripe(long number) {
    return stripes[(int) (number % stripes.length)];
  }

  /** Adds a task, if it is not here already, and returns its rank. */
  int add(ScheduledTask task, RunQueue stripe) {
    int rank = task.rank();
    var unused = stripe.add(task, rank, task.displaced);
    return added(task, rank);
  }

  /** Completes the adding of a task to a stripe, at that rank, and returns its present rank. */
  int added(ScheduledTask task, int rank) {
    see(rank);
    // Whoever changed the rank meanwhile may not have seen the task in a queue.
    if (task.rank() != rank) {
      rerank(task);
    }
    return task.rank();
  }

  /** Moves a task, if it is here, to where its rank now puts it. */
  void rerank(ScheduledTask task) {
    for (RunQueue stripe = task.queue; stripe != null; stripe = task.queue) {
      int rank = stripe.rerank(task);
      if (rank == RunQueue.IN_PLACE) {
        return;
      } else if (rank != RunQueue.ELSEWHERE) {
        see(rank);
      }
    }
  }

  /** The highest rank that is waiting, or 0 if there is nothing to run. */
  int bestRank() {
    return Math.max(Priorities.highest(ranks()), Priorities.STAYED);
  }

  /** The ranks that are waiting, one bit for each. */
  int ranks() {
    int ranks = 0;
    for (RunQueue stripe : stripes) {
      ranks |= stripe.ranks;
    }
    return ranks;
  }

  /**
   * Removes the most urgent task, if its rank is at least {@code lowest}.
   *
   * @param fair whether to look for the oldest of that rank even if the own stripe has one
   */
  @Nullable ScheduledTask take(RunQueue own, int lowest, boolean fair) {
    if (!fair) {
      int rank = Priorities.highest(seen.get());
      ScheduledTask task = rank >= lowest ? own.poll(rank) : null;
      if (task != null) {
        return task;
      }
    }
    for (int rank = bestRank(); rank >= lowest; rank = bestRank()) {
      ScheduledTask first = first(rank);
      RunQueue stripe = first == null ? null : isNear(own.peek(rank), first) ? own : first.queue;
      ScheduledTask task = stripe == null ? null : stripe.share(rank, own);
      if (task != null) {
        return task;
      }
    }
    return null;
  }

  /** Removes the most urgent task, if its rank is high enough and it was ready before that time. */
  @Nullable ScheduledTask takeIfOlder(RunQueue own, int lowest, long readyBefore) {
    int rank = bestRank();
    ScheduledTask first = rank >= lowest ? first(rank) : null;
    RunQueue stripe = first == null || first.readySince - readyBefore > 0 ? null : first.queue;
    return stripe == null ? null : stripe.share(rank, own);
  }

  /** The task of that rank whose turn is next. */
  @Nullable ScheduledTask first(int rank) {
    ScheduledTask first = null;
    for (RunQueue stripe : stripes) {
      ScheduledTask head = (stripe.ranks & (1 << rank)) == 0 ? null : stripe.peek(rank);
      if (head != null && (first == null || goesBefore(head, first))) {
        first = head;
      }
    }
    return first;
  }

  /**
   * Removes the task that has waited longest, of those that the agent has preempted, or has passed
   * over for one that became ready at that time.
   */
  @Nullable ScheduledTask takeWronged(long passedAt) {
    ScheduledTask oldest = null;
    for (int rank = Ranks.OVERRIDING; rank > Priorities.STAYED; rank--) {
      for (RunQueue stripe : stripes) {
        ScheduledTask task = stripe.firstWronged(rank, passedAt);
        if (task != null && (oldest == null || task.readySince - oldest.readySince < 0)) {
          oldest = task;
        }
      }
    }
    RunQueue stripe = oldest == null ? null : oldest.queue;
    return oldest != null && stripe != null && stripe.remove(oldest) ? oldest : null;
  }

  int count(int rank) {
    int count = 0;
    for (RunQueue stripe : stripes) {
      count += stripe.count(rank);
    }
    return count;
  }

  /** Adds tasks of that rank to the list until it has {@code limit}. */
  void copyTo(List<ScheduledTask> tasks, int rank, int limit) {
    for (RunQueue stripe : stripes) {
      stripe.copyTo(tasks, rank, limit);
    }
  }

  /** Lets carriers trust their own stripes again after a more urgent rank has emptied. */
  void forgetEmptyRanks() {
    int empty = seen.get() & ~ranks();
    for (int rank = 0; empty != 0 && rank < Ranks.COUNT; rank++) {
      int bit = 1 << rank;
      int before = seen.get();
      // A task that came just before the bit was cleared did not set it.
      if ((empty & bit) != 0 && seen.compareAndSet(before, before & ~bit) && (ranks() & bit) != 0) {
        see(rank);
      }
    }
  }

  private static boolean isNear(@Nullable ScheduledTask task, ScheduledTask first) {
    return task != null
        && (task.displaced
            || (!first.displaced && task.readySince - first.readySince < SLACK_NANOS));
  }

  private static boolean goesBefore(ScheduledTask one, ScheduledTask other) {
    return one.displaced != other.displaced ? one.displaced : one.readySince - other.readySince < 0;
  }

  private void see(int rank) {
    int before = seen.get();
    while ((before & (1 << rank)) == 0 && !seen.compareAndSet(before, before | (1 << rank))) {
      before = seen.get();
    }
  }
}
