package dev.sponsor.sync;

import dev.sponsor.jdk.Blockers;
import dev.sponsor.sched.Polls;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/**
 * Serves by priority the waiters of a connection pool that has a blocking queue of its own making.
 *
 * <p>They all wait for the same thing, on one condition. A waiter that is woken while a more urgent
 * one still waits passes the signal on and waits again for a while. The signal is not lost, because
 * it is passed only while somebody is there to take it. The queue's own lock guards this object.
 */
final class SignalRelay {
  /** Stands for no time-out. */
  static final long FOR_EVER = Long.MAX_VALUE;

  // After being passed over for this long, the oldest waiter is served whatever its priority.
  private static final long SENIORITY_NANOS = 1_000_000_000;

  // The signal may have been meant for this waiter alone. So it waits again only for this long, and
  // then wakes as if spuriously, to test what it waits for.
  private static final long RELAY_NANOS = 20_000_000;

  /** The waiter that a signal is on its way to. */
  private @Nullable ThreadTask chosen;

  /** When the oldest waiter began to wait, which tells it from the others. */
  private long oldestSince;

  private long passedOverSince;

  /** Does what {@link Condition#awaitNanos} does. */
  @SuppressWarnings("WaitNotInLoop") // The caller has the loop that tests the condition.
  long await(ThreadTask task, Condition condition, long nanos) throws InterruptedException {
    long deadline = System.nanoTime() + nanos;
    long remaining = nanos;
    // Any waiter may have to pass the signal to the most urgent one, and none uses the CPU for
    // long.
    Polls.beginAtomic(task);
    try {
      if (nanos == FOR_EVER) {
        condition.await();
      } else {
        remaining = condition.awaitNanos(nanos);
      }
      long patience = Math.min(remaining, RELAY_NANOS);
      while (patience > 0 && !isNext(task, condition)) {
        // It stops borrowing before another waiter weighs it.
        Waits.refreshSponsorsOf(task);
        condition.signal();
        patience = condition.awaitNanos(patience);
        remaining = deadline - System.nanoTime();
      }
      return remaining;
    } catch (InterruptedException e) {
      // A signal may have been on its way to this waiter alone.
      condition.signal();
      throw e;
    } finally {
      Polls.endAtomic(task);
    }
  }

  private boolean isNext(ThreadTask woken, Condition condition) {
    if (chosen != woken) {
      chosen = choose(woken, condition);
    }
    boolean next = chosen == woken;
    chosen = next ? null : chosen;
    return next;
  }

  private ThreadTask choose(ThreadTask woken, Condition condition) {
    ThreadTask oldest = woken;
    ThreadTask best = woken;
    // The other waiters lend the woken one their priority, so that it gets as far as here.
    int bestPriority = woken.base();
    for (Thread thread : Blockers.waitingOn(condition)) {
      ThreadTask task = Tasks.of(thread);
      if (task == chosen) {
        return task;
      } else if (task.intent() != null) {
        oldest = since(task) - since(oldest) < 0 ? task : oldest;
        int ahead = task.effective() - bestPriority;
        if (ahead > 0 || (ahead == 0 && since(task) - since(best) < 0)) {
          best = task;
          bestPriority += ahead;
        }
      }
    }
    long now = System.nanoTime();
    if (since(oldest) != oldestSince) {
      oldestSince = since(oldest);
      passedOverSince = now;
    }
    return now - passedOverSince >= SENIORITY_NANOS ? oldest : best;
  }

  private static long since(ThreadTask task) {
    Target intent = task.intent();
    return intent == null ? 0 : intent.since;
  }
}
