package dev.sponsor.kinds.connections;

import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Rule;
import dev.sponsor.model.Rules;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.timing.Seniority;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The order in which a data source that a {@code connections.} rule names serves its waiters: the
 * most urgent, then the oldest. A pool waits by polling one of the JDK's queues or on a condition
 * of its own, and {@link OrderedPoll} and {@link OrderedAwait} stand in for those two calls.
 */
public final class WaiterOrder extends RecordAttachment {
  /** One that could be served. */
  interface Candidate {
    int priority();

    /** When it asked for a connection. */
    long since();
  }

  private final OrderedPoll polls = new OrderedPoll();
  public final OrderedAwait awaits = new OrderedAwait();

  private WaiterOrder() {}

  /** The order of the data source that the intent is for, or of one that called it. */
  public static @Nullable WaiterOrder of(@Nullable WaitTarget intent) {
    if (intent == null || intent.kind != ConnectionKind.INSTANCE) {
      return null;
    }
    WaiterOrder order = ObjectTable.find(intent.key, WaiterOrder.class);
    return order != null ? order : of(intent.outer);
  }

  /** Polls a queue for the current task: in order, if it is that of a data source that has one. */
  public static @Nullable Object poll(
      ThreadTask task, BlockingQueue<?> queue, long timeout, TimeUnit unit)
      throws InterruptedException {
    for (WaitTarget intent = task.intent;
        intent != null && intent.kind == ConnectionKind.INSTANCE;
        intent = intent.outer) {
      WaiterOrder order = ObjectTable.find(intent.key, WaiterOrder.class);
      // What a poll does for a thread that is interrupted already depends on the queue.
      if (order != null
          && timeout > 0
          && !Threads.isInterrupted(Thread.currentThread())
          && order.polls.serves(queue)) {
        return order.polls.poll(task, queue, unit.toNanos(timeout), intent.since);
      }
    }
    return queue.poll(timeout, unit);
  }

  /** The one to serve, of some that are not none. The caller guards the seniority. */
  static <T extends Candidate> T choose(List<T> candidates, Seniority seniority, long now) {
    T oldest = candidates.get(0);
    T best = oldest;
    for (T each : candidates) {
      int ahead = each.priority() - best.priority();
      best = ahead > 0 || (ahead == 0 && each.since() - best.since() < 0) ? each : best;
      oldest = each.since() - oldest.since() < 0 ? each : oldest;
    }
    return best == oldest || seniority.tryPass(oldest.since(), now) ? best : oldest;
  }

  /** Gives a data source its order, if a rule names its class. */
  static void applyRules(Object source) {
    Rules inForce = RuntimeConfig.rules();
    List<Rule> rules = inForce.all();
    for (int i = 0; i < rules.size(); i++) {
      if (rules.get(i) instanceof Rule.ConnectionOrder rule
          && rule.dataSourceClass().matches(source.getClass().getName())) {
        inForce.markMatched(i, source.getClass().getName());
        if (RuntimeConfig.isScheduling() && ObjectTable.find(source, WaiterOrder.class) == null) {
          ObjectTable.of(source).attach(new WaiterOrder());
        }
      }
    }
  }
}
