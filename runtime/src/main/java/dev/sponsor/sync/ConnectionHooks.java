package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Rule;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/** Called from data sources and connections. Their interfaces are matched by name. */
public final class ConnectionHooks {
  private static final ClassValue<Boolean> IS_DATA_SOURCE =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return isDataSource(type);
        }
      };

  private ConnectionHooks() {}

  /** The current thread has entered a {@code getConnection} method. */
  public static void connecting(Object source) {
    ThreadTask task = Tasks.current();
    Target outer = task.intent();
    boolean nested = outer != null && outer.adapter == HolderAdapter.CONNECTIONS;
    if (IS_DATA_SOURCE.get(source.getClass())) {
      orderIfNamed(source);
      if (!nested) {
        task.extras().connectingSite = task.takeSite();
      }
      Target.enter(task, source, HolderAdapter.CONNECTIONS, true);
    } else if (outer != null && nested) {
      // A pool's inner class. Its waits are still for the data source.
      Target.enter(task, outer.key, HolderAdapter.CONNECTIONS, true);
    }
  }

  /** The current thread leaves that method, with a connection or without. */
  public static void connected(@Nullable Object connection) {
    ThreadTask task = Tasks.current();
    Target intent = Target.leave(task, HolderAdapter.CONNECTIONS);
    if (intent == null
        || connection == null
        || (intent.outer != null && intent.outer.key == intent.key)) {
      return;
    }
    // Where one data source passes on another's connection, it is counted for the inner one.
    Ledger.Details details = Ledgers.of(connection).details();
    if (details.borrower == null) {
      task.site = task.extras().connectingSite;
      Roles.acquired(task, intent.key, 1);
      details.borrower = Roles.of(task, intent.key);
    }
  }

  /** The current thread starts to close what may be a connection, its own or not. */
  public static void closing(Object connection) {
    Target.enter(Tasks.current(), connection, HolderAdapter.RELEASING, false);
  }

  /** That close is over. Until now the connection's holder needed its sponsors. */
  public static void closed() {
    Target intent = Target.leave(Tasks.current(), HolderAdapter.RELEASING);
    Ledger ledger = intent == null ? null : Ledgers.find(intent.key);
    Ledger.Details details = ledger == null ? null : ledger.detailsIfAny();
    Role borrower = details == null ? null : details.borrower;
    if (details == null || borrower == null) {
      return;
    }
    Pinning.enter();
    try {
      synchronized (borrower.ledger) {
        if (details.borrower != borrower) {
          return;
        }
        details.borrower = null;
        borrower.returned++;
        if (!borrower.enrolled) {
          borrower.ledger.details().lost--;
        }
      }
    } finally {
      Pinning.exit();
    }
    Waits.holdersChanged(borrower.task, borrower.ledger);
  }

  /** Stands in for a timed poll of a queue. Inside a named data source, it serves by priority. */
  @Unguarded
  public static @Nullable Object pollInOrder(Object receiver, long timeout, TimeUnit unit)
      throws InterruptedException {
    BlockingQueue<?> queue = (BlockingQueue<?>) receiver;
    ThreadTask task = Tasks.current();
    Target intent = task.intent();
    for (; intent != null && intent.adapter == HolderAdapter.CONNECTIONS; intent = intent.outer) {
      Turnstile turnstile = Ledgers.of(intent.key).details().turnstile;
      // What a poll does for a thread that is interrupted already depends on the queue.
      if (turnstile != null
          && timeout > 0
          && !Threads.isInterrupted(Thread.currentThread())
          && turnstile.serves(queue)) {
        return turnstile.poll(task, queue, unit.toNanos(timeout), intent.since);
      }
    }
    return queue.poll(timeout, unit);
  }

  /** The current thread has tried to hand an item to a waiting consumer. Returns whether it has. */
  @SuppressWarnings("unchecked") // The queue's own method was given the item.
  public static boolean offered(boolean taken, Object queue, Object item) {
    Ledger ledger = taken ? null : Ledgers.find(queue);
    Ledger.Details details = ledger == null ? null : ledger.detailsIfAny();
    Turnstile turnstile = details == null ? null : details.turnstile;
    return turnstile == null ? taken : turnstile.handOver((BlockingQueue<Object>) queue, item);
  }

  /** Stands in for a timed wait inside a library's own blocking queue, to the same end. */
  @Unguarded
  @SuppressWarnings("WaitNotInLoop") // The caller has the loop.
  public static long awaitNanosInOrder(Condition condition, long nanos)
      throws InterruptedException {
    ThreadTask task = Tasks.current();
    SignalRelay relay = relayOf(task);
    return relay == null ? condition.awaitNanos(nanos) : relay.await(task, condition, nanos);
  }

  /** The same for a wait with no time-out. */
  @Unguarded
  @SuppressWarnings("WaitNotInLoop") // The caller has the loop.
  public static void awaitInOrder(Condition condition) throws InterruptedException {
    ThreadTask task = Tasks.current();
    SignalRelay relay = relayOf(task);
    if (relay == null) {
      condition.await();
    } else {
      relay.await(task, condition, SignalRelay.FOR_EVER);
    }
  }

  private static @Nullable SignalRelay relayOf(ThreadTask task) {
    Target intent = task.intent();
    for (; intent != null && intent.adapter == HolderAdapter.CONNECTIONS; intent = intent.outer) {
      Turnstile turnstile = Ledgers.of(intent.key).details().turnstile;
      if (turnstile != null) {
        return turnstile.relay;
      }
    }
    return null;
  }

  private static void orderIfNamed(Object source) {
    List<Rule> rules = Engine.rules().all();
    for (int i = 0; i < rules.size(); i++) {
      if (rules.get(i) instanceof Rule.ConnectionOrder rule
          && rule.dataSourceClass().matches(source.getClass().getName())) {
        Engine.rules().markMatched(i);
        Ledger.Details details = Ledgers.of(source).details();
        // A harmless race: two turnstiles are each right, and one soon has all the waiters.
        if (details.turnstile == null && Engine.isScheduling()) {
          details.turnstile = new Turnstile();
        }
      }
    }
  }

  private static boolean isDataSource(@Nullable Class<?> type) {
    if (type == null) {
      return false;
    }
    for (Class<?> implemented : type.getInterfaces()) {
      if (isDataSource(implemented)) {
        return true;
      }
    }
    return type.getName().equals("javax.sql.DataSource") || isDataSource(type.getSuperclass());
  }
}
