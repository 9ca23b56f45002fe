package dev.sponsor.tests.connections;

import static dev.sponsor.tests.inheritance.Cases.eachKind;
import static java.util.concurrent.TimeUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TransferQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.apache.commons.dbcp2.BasicDataSource;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** A {@code connections.} rule changes the order in a program's own pool, and nothing else. */
@Isolated
class OwnPoolsTest {
  private static final int WAITERS = 4;

  @TestFactory
  Stream<DynamicTest> pools() {
    return Scenarios.run(
        Jvm.withAgent("connections.*Lender=priority", "inversion=1h"), Pools.class);
  }

  /** A data source whose borrowers do what they are told, and get no connection. */
  static final class Lender extends BasicDataSource {
    private final Kit.Body wait;

    Lender(Kit.Body wait) {
      this.wait = wait;
    }

    @Override
    public Connection getConnection() throws SQLException {
      try {
        wait.run();
        return null;
      } catch (Exception e) {
        throw new SQLException(e);
      }
    }
  }

  /** Each waiter waits for a turn of its own. */
  static final class TurnsBlockingQueue {
    private final Lock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private String turn = "";

    void awaitTurn() throws InterruptedException {
      lock.lock();
      try {
        while (!turn.equals(Thread.currentThread().getName())) {
          changed.await();
        }
      } finally {
        lock.unlock();
      }
    }

    void giveTurn(String name) {
      lock.lock();
      try {
        turn = name;
        changed.signalAll();
      } finally {
        lock.unlock();
      }
    }
  }

  private interface HandOver {
    boolean isTaken(String item) throws InterruptedException;
  }

  static final class Pools {
    static void everyWaiterCountsForAHandOver() {
      BlockingQueue<String> direct = new SynchronousQueue<>(true);
      TransferQueue<String> transfers = new LinkedTransferQueue<>();
      eachKind(
          kind -> {
            handsOverToAll(kind, direct, direct::offer);
            handsOverToAll(kind, transfers, transfers::tryTransfer);
            handsOverToAll(kind, direct, item -> direct.offer(item, 0, DAYS));
            handsOverToAll(kind, transfers, item -> transfers.tryTransfer(item, 0, DAYS));
            handsOverToAll(
                kind,
                transfers,
                item -> transfers.hasWaitingConsumer() && transfers.tryTransfer(item));
          });
    }

    private static void handsOverToAll(ThreadKind kind, BlockingQueue<String> queue, HandOver offer)
        throws InterruptedException {
      Lender lender = new Lender(() -> assertThat(queue.poll(1, DAYS)).isNotNull());
      List<Kit.Actor> waiters =
          Stream.generate(() -> Kit.start(kind, "waiter", 5, lender::getConnection))
              .limit(WAITERS)
              .toList();
      Kit.await(
          "all wait",
          () ->
              waiters.stream()
                  .allMatch(waiter -> waiter.thread().getState() == Thread.State.TIMED_WAITING));

      if (queue instanceof TransferQueue<String> transfers) {
        assertThat(transfers.getWaitingConsumerCount()).isEqualTo(WAITERS);
      }
      for (int i = 0; i <= WAITERS; i++) {
        assertThat(offer.isTaken("item")).isEqualTo(i < WAITERS);
      }
      waiters.forEach(Kit.Actor::awaitEnd);
    }

    static void aQueueThatHoldsItemsBackFromItsTimedPollKeepsThem() throws Exception {
      BlockingQueue<String> real = new LinkedBlockingQueue<>(List.of("item"));
      InvocationHandler suspending =
          (proxy, method, arguments) ->
              method.getParameterCount() == 2 ? null : method.invoke(real, arguments);
      var suspended =
          (BlockingQueue<?>)
              Proxy.newProxyInstance(null, new Class<?>[] {BlockingQueue.class}, suspending);

      new Lender(() -> assertThat(suspended.poll(1, DAYS)).isNull()).getConnection();

      assertThat(real).hasSize(1);
    }

    static void aSubclassOfTheJdksQueueIsPolledByEachBorrowerItself() {
      Map<String, Thread> lentTo = new ConcurrentHashMap<>();
      BlockingQueue<String> noting =
          new LinkedBlockingQueue<>() {
            @Override
            public String poll(long timeout, TimeUnit unit) throws InterruptedException {
              String item = super.poll(timeout, unit);
              lentTo.put(item, Thread.currentThread());
              return item;
            }
          };
      Lender lender =
          new Lender(
              () -> assertThat(lentTo.get(noting.poll(1, DAYS))).isSameAs(Thread.currentThread()));
      Kit.Actor low = Kit.platform("low", 2, lender::getConnection).awaitBlocked();
      Kit.Actor urgent = Kit.platform("urgent", 8, lender::getConnection).awaitBlocked();

      noting.addAll(List.of("one", "other"));
      low.awaitEnd();
      urgent.awaitEnd();
    }

    static void aQueuesOwnCodeRunsOnceForEachHandOver() throws InterruptedException {
      AtomicInteger offers = new AtomicInteger();
      BlockingQueue<String> counting =
          new SynchronousQueue<>(true) {
            @Override
            public boolean offer(String item) {
              offers.incrementAndGet();
              return super.offer(item);
            }
          };
      for (int round = 1; round <= 10; round++) {
        handsOverToAll(ThreadKind.PLATFORM, counting, counting::offer);
        assertThat(offers).hasValue(round * (WAITERS + 1));
      }
    }

    static void anInterruptedBorrowerGetsWhatTheQueueWouldGiveIt() throws Exception {
      BlockingQueue<String> queue = new LinkedTransferQueue<>(List.of("item"));
      Thread.currentThread().interrupt();

      new Lender(() -> assertThat(queue.poll(1, DAYS)).isEqualTo("item")).getConnection();

      assertThat(Thread.interrupted()).isTrue();
    }

    static void aWaiterThatPassesASignalOnStillTestsItsCondition() {
      TurnsBlockingQueue turns = new TurnsBlockingQueue();
      Lender lender = new Lender(turns::awaitTurn);
      Kit.Actor first = Kit.platform("first", 7, lender::getConnection).awaitBlocked();
      Kit.Actor second = Kit.platform("second", 5, lender::getConnection).awaitBlocked();

      turns.giveTurn("second");
      second.awaitEnd();
      turns.giveTurn("first");
      first.awaitEnd();
    }
  }
}
