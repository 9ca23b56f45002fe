package dev.sponsor.agent.rewrite;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.model.Glob;
import dev.sponsor.model.Rule;
import dev.sponsor.model.Sites;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.StampedLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CallSiteHookInserterTest {
  private static final Rewriting.Result CALLS = new Rewriting().of(Caller.class);

  @ParameterizedTest
  @CsvSource({
    "locks, Locking lock Locking tryLock return",
    "ownerless, At acquire At writeLock return",
    "handsOver, At execute At startVirtualThread At runAsync return",
    "collections, add add poll return",
    "plainQueue, work Signalling offer return",
    "atOnce, Signalling release Poll return",
    "borrows, Borrowing acquire work Signalling release Poll return",
    "passesOn, WillSignal At acquire Signalling release Poll return",
    "mayBorrow, WillSignal At acquire Signalling release Poll return",
    "timedPoll, Signalling poll return",
    "barrier, WillSignal await Signalling await return"
  })
  void hooksCalls(String method, String outline) {
    assertThat(CALLS.outline(method)).isEqualTo(outline);
  }

  @Test
  void namesTheLineAsAStackTraceWould() {
    Caller caller = new Caller();
    caller.handsOver(task -> caller.seen = new Throwable().getStackTrace()[1]);
    String site = CALLS.arguments("handsOver", "at", 1).getFirst();

    assertThat(caller.seen.toString()).endsWith(Sites.line(Integer.parseInt(site)));
  }

  @ParameterizedTest
  @CsvSource({
    "self, local 0",
    "parameter, local 3",
    "field, queue",
    "fieldInALoop, queue",
    "staticField, LATCH",
    "alias, queue",
    "conditionalArgument, queue"
  })
  void announcesAReceiverThatItCanRead(String method, String receiver) {
    assertThat(CALLS.outline(method)).startsWith("WillSignal").doesNotContain("MaySignal");
    assertThat(CALLS.arguments(method, "willSignal", 3)).containsExactly(receiver);
  }

  @Test
  void readsAFieldOfTheOuterInstance() {
    Rewriting.Result inner = new Rewriting().of(Feeder.class);

    assertThat(inner.arguments("feed", "willSignal", 3)).containsExactly("queue");
    assertThat(inner.arguments("feed", "willSignal", 4)).containsExactly("this$0");
  }

  @Test
  void readsNoOuterFieldWhoseAccessCheckCouldLoadTheHostOfTheNest() {
    assertThat(new Rewriting().of(Caller.Inner.class).outline("feed")).startsWith("MaySignal");
  }

  @Test
  void readsAStaticFieldFromAnInstanceMethodOnlyOnceTheClassIsInitialised() {
    assertThat(CALLS.outline("staticField")).startsWith("WillSignal");
    assertThat(CALLS.outline("staticFieldOfAnInstance")).startsWith("IsInitialised WillSignal");
  }

  @Test
  void announcesEachDirectionOnce() {
    assertThat(CALLS.arguments("bothWays", "signalling", 2)).containsExactly("1", "1", "2");
    assertThat(CALLS.arguments("bothWays", "willSignal", 2)).containsExactly("1", "2");
  }

  @ParameterizedTest
  @CsvSource({"reassigned, 32", "conditionalReceiver, 32", "fieldOfAnother, 66", "<init>, 1"})
  void announcesOnlyTheKindsOtherwise(String method, String mask) {
    assertThat(CALLS.outline(method)).doesNotContain("WillSignal");
    assertThat(CALLS.arguments(method, "maySignal", 1)).containsExactly(mask);
  }

  @Test
  void ordersATimedPollOnlyUnderARule() {
    Rewriting ordered = new Rewriting(new Rule.ConnectionOrder("connections.*", new Glob("*")));

    assertThat(ordered.of(Caller.class).outline("timedPoll"))
        .isEqualTo("Signalling getClass PollInOrder return");
  }

  @SuppressWarnings({"unused", "FutureReturnValueIgnored", "ReturnValueIgnored"})
  static class Caller {
    static final CountDownLatch LATCH = new CountDownLatch(1);
    final BlockingQueue<Object> queue = new LinkedBlockingQueue<>();
    StackTraceElement seen;

    Caller() {
      queue.add("");
    }

    static void work() {}

    boolean locks(Lock lock) throws InterruptedException {
      lock.lock();
      return lock.tryLock(1, SECONDS);
    }

    void ownerless(Semaphore semaphore, StampedLock lock) throws InterruptedException {
      semaphore.acquire(2);
      lock.writeLock();
    }

    void handsOver(Executor executor) {
      executor.execute(Caller::work);
      Thread.startVirtualThread(Caller::work);
      CompletableFuture.runAsync(Caller::work);
    }

    void collections(List<String> list, ArrayDeque<String> deque) {
      list.add("");
      deque.add("");
      deque.poll();
    }

    void plainQueue(Queue<String> plain) {
      work();
      plain.offer("");
    }

    void atOnce(Semaphore semaphore) {
      semaphore.release();
    }

    void borrows(Semaphore semaphore) throws InterruptedException {
      semaphore.acquire();
      work();
      semaphore.release();
    }

    void passesOn(Semaphore room, Semaphore items) throws InterruptedException {
      room.acquire();
      items.release();
    }

    void mayBorrow(Semaphore semaphore, boolean first) throws InterruptedException {
      if (first) {
        semaphore.acquire();
      }
      semaphore.release();
    }

    Object timedPoll() throws InterruptedException {
      return queue.poll(1, SECONDS);
    }

    void barrier(CountDownLatch latch, CyclicBarrier barrier) throws Exception {
      latch.await();
      barrier.await();
    }

    void self() {
      work();
      notifyAll();
    }

    void parameter(long wide, CompletableFuture<Object> future) {
      future.complete(new AtomicLong(wide + 1));
    }

    void field() throws InterruptedException {
      queue.offer(toString(), 1, SECONDS);
    }

    void fieldInALoop() throws InterruptedException {
      while (true) {
        queue.put("");
      }
    }

    void staticFieldOfAnInstance() {
      work();
      LATCH.countDown();
    }

    static void staticField() {
      work();
      LATCH.countDown();
    }

    void alias() {
      BlockingQueue<Object> alias = queue;
      work();
      alias.add("");
    }

    void conditionalArgument(boolean first, boolean second, Object one, Object other) {
      work();
      queue.add(first && second ? one : other);
    }

    void bothWays() throws InterruptedException {
      work();
      queue.put("");
      queue.put("");
      queue.take();
    }

    void reassigned(CountDownLatch latch) {
      latch = new CountDownLatch((int) latch.getCount());
      latch.countDown();
    }

    void conditionalReceiver(boolean which, CountDownLatch one, CountDownLatch other) {
      work();
      (which ? one : other).countDown();
    }

    void fieldOfAnother(Caller other) throws InterruptedException {
      new CompletableFuture<>().complete(other.queue.take());
    }

    class Inner {
      void feed() throws InterruptedException {
        while (true) {
          queue.put("");
        }
      }
    }
  }

  private final BlockingQueue<String> queue = new LinkedBlockingQueue<>();

  class Feeder {
    void feed() throws InterruptedException {
      while (true) {
        queue.put("");
      }
    }
  }
}
