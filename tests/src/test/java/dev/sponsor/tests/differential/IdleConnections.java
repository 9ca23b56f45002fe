package dev.sponsor.tests.differential;

import java.sql.Connection;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The queue of a connection pool, in each of the two forms that a rule can order. */
interface IdleConnections {
  @Nullable Connection poll(long nanos) throws InterruptedException;

  void add(Connection connection);

  int size();

  /** As in HikariCP. */
  record InJdkQueue(BlockingQueue<Connection> queue) implements IdleConnections {
    @Override
    public @Nullable Connection poll(long nanos) throws InterruptedException {
      return queue.poll(nanos, TimeUnit.NANOSECONDS);
    }

    @Override
    public void add(Connection connection) {
      queue.add(connection);
    }

    @Override
    public int size() {
      return queue.size();
    }
  }

  /** As in Commons DBCP. The agent knows such a class by its name. */
  final class OwnBlockingQueue implements IdleConnections {
    private final Lock lock = new ReentrantLock();
    private final Condition notEmpty = lock.newCondition();
    private final Queue<Connection> queue = new ArrayDeque<>();

    @Override
    public @Nullable Connection poll(long nanos) throws InterruptedException {
      lock.lockInterruptibly();
      try {
        long left = nanos;
        while (queue.isEmpty() && left > 0) {
          left = notEmpty.awaitNanos(left);
        }
        return queue.poll();
      } finally {
        lock.unlock();
      }
    }

    @Override
    public void add(Connection connection) {
      lock.lock();
      try {
        queue.add(connection);
        notEmpty.signal();
      } finally {
        lock.unlock();
      }
    }

    @Override
    public int size() {
      lock.lock();
      try {
        return queue.size();
      } finally {
        lock.unlock();
      }
    }
  }
}
