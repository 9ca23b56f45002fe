package dev.sponsor.hooks;

import dev.sponsor.kinds.connections.ConnectionKind;
import dev.sponsor.kinds.connections.OrderedAwait;
import dev.sponsor.kinds.connections.OrderedPoll;
import dev.sponsor.kinds.connections.WaiterOrder;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitKind;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.Waits;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/** Called from data sources and connections. */
public final class ConnectionHooks {

  private ConnectionHooks() {}

  /** The current thread has entered a {@code getConnection} method. */
  public static void connecting(Object source) {
    ConnectionKind.connecting(Tasks.current(), source);
  }

  /** The current thread has entered the method by which another pool lends what it has. */
  public static void borrowingFrom(Object pool) {
    ConnectionKind.borrowing(Tasks.current(), pool);
  }

  /** The current thread leaves either method, with a connection or without. */
  public static void connected(@Nullable Object connection) {
    ConnectionKind.connected(Tasks.current(), connection);
  }

  /** The current thread starts to close what may be a connection, its own or not. */
  public static void closing(Object connection) {
    Waits.enter(Tasks.current(), connection, WaitKind.RELEASING, false);
  }

  /** That close is over. Until now the connection's holder needed its sponsors. */
  public static void closed() {
    WaitTarget intent = Waits.leave(Tasks.current(), WaitKind.RELEASING);
    if (intent != null) {
      ConnectionKind.closed(intent.key);
    }
  }

  /** Stands in for a timed poll of a queue. Inside a named data source, it serves by priority. */
  @Unguarded
  public static @Nullable Object pollInOrder(Object receiver, long timeout, TimeUnit unit)
      throws InterruptedException {
    BlockingQueue<?> queue = (BlockingQueue<?>) receiver;
    ConnectionKind.aboutToWait(Tasks.current());
    return WaiterOrder.poll(Tasks.current(), queue, timeout, unit);
  }

  /** The current thread has tried to hand an item to a waiting consumer. Returns whether it has. */
  @SuppressWarnings("unchecked") // The queue's own method was given the item.
  public static boolean offered(boolean taken, Object queue, Object item) {
    OrderedPoll polls = taken ? null : OrderedPoll.serving(queue);
    return polls == null
        ? taken
        : polls.handOver(Tasks.current(), (BlockingQueue<Object>) queue, item);
  }

  /** Adds to the count of a queue's waiting consumers those that wait for their turn at it. */
  public static int waitingConsumers(int inQueue, Object queue) {
    OrderedPoll polls = OrderedPoll.serving(queue);
    return polls == null ? inQueue : polls.waitingConsumers(inQueue);
  }

  /** The same, for whether there is any. */
  public static boolean anyWaitingConsumer(boolean inQueue, Object queue) {
    return inQueue || waitingConsumers(0, queue) > 0;
  }

  /** Stands in for a timed wait inside a library's own blocking queue, to the same end. */
  @Unguarded
  @SuppressWarnings("WaitNotInLoop") // The caller has the loop.
  public static long awaitNanosInOrder(Condition condition, long nanos)
      throws InterruptedException {
    ThreadTask task = Tasks.current();
    WaiterOrder order = WaiterOrder.of(task.intent);
    return order == null ? condition.awaitNanos(nanos) : order.awaits.await(task, condition, nanos);
  }

  /** The same for a wait with no time-out. */
  @Unguarded
  @SuppressWarnings("WaitNotInLoop") // The caller has the loop.
  public static void awaitInOrder(Condition condition) throws InterruptedException {
    ThreadTask task = Tasks.current();
    WaiterOrder order = WaiterOrder.of(task.intent);
    if (order == null) {
      condition.await();
    } else {
      order.awaits.await(task, condition, OrderedAwait.FOR_EVER);
    }
  }
}
