package dev.sponsor.kinds.connections;

import dev.sponsor.jdk.Blockers;
import dev.sponsor.sched.Polls;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.timing.Seniority;
import dev.sponsor.waits.Waits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/**
 * Serves by priority the waiters of a connection pool that has a blocking queue of its own making.
 *
 * <p>They all wait for the same thing, on one condition. A waiter that is woken while a more urgent
 * one still waits passes the signal on and waits again for a while. The signal is not lost, because
 * it is passed only while somebody is there to take it. The queue's own lock guards this object.
 */
public final class OrderedAwait {
  /** Stands for no time-out. */
  public static final long FOR_EVER = Long.MAX_VALUE;

  // The signal may have been meant for this waiter alone. So it waits again only for this long, and
  // then wakes as if spuriously, to test what it waits for.
  private static final long RELAY_NANOS = 20_000_000;

  private record Sleeper(ThreadTask task, int priority, long since)
      implements WaiterOrder.Candidate {}

  private final Seniority seniority = Seniority.forPool();

  /** The waiter that a signal is on its way to. */
  private @Nullable ThreadTask chosen;

  OrderedAwait() {}

  /** Does what {@link Condition#awaitNanos} does. */
  @SuppressWarnings("WaitNotInLoop") // The caller has the loop that tests the condition.
  public long await(ThreadTask task, Condition condition, long nanos) throws InterruptedException {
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
    List<Sleeper> candidates = new ArrayList<>();
    // The other waiters lend the woken one their priority, so that it gets as far as here.
    candidates.add(new Sleeper(woken, woken.base(), woken.intent == null ? 0 : woken.intent.since));
    for (Thread thread : Blockers.waitingOn(condition)) {
      ThreadTask task = Tasks.of(thread);
      WaitTarget intent = task.intent();
      if (task == chosen) {
        return task;
      } else if (intent != null) {
        candidates.add(new Sleeper(task, task.effective(), intent.since));
      }
    }
    return WaiterOrder.choose(candidates, seniority, System.nanoTime()).task();
  }
}
