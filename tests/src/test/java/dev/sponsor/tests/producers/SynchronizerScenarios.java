package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.producers.Stage.decoys;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.eager;
import static dev.sponsor.tests.producers.Stage.lazy;
import static dev.sponsor.tests.producers.Stage.play;
import static dev.sponsor.tests.producers.Stage.produce;
import static dev.sponsor.tests.producers.Stage.urgently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.api.Tasks;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.Exchanger;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Each synchronizer: the first time, and then again with a new thread for each request. */
final class SynchronizerScenarios {
  private static final int REQUESTS = 3;
  private static final int PARTIES = 5;

  private SynchronizerScenarios() {}

  private record Item() implements Delayed {
    @Override
    public long getDelay(TimeUnit unit) {
      return 0;
    }

    @Override
    public int compareTo(Delayed other) {
      return 0;
    }
  }

  static void anEmptyQueueSponsorsItsProducer() throws Exception {
    List<BlockingQueue<Item>> queues =
        List.of(
            new ArrayBlockingQueue<>(1),
            new LinkedBlockingQueue<>(),
            new LinkedBlockingDeque<>(),
            new PriorityBlockingQueue<>(),
            new DelayQueue<>(),
            new SynchronousQueue<>(),
            new LinkedTransferQueue<>());
    for (BlockingQueue<Item> queue : queues) {
      requests(() -> queue.put(produce(new Item())), queue::take);
    }
  }

  static void aFullQueueSponsorsItsConsumer() throws Exception {
    List<BlockingQueue<Item>> queues =
        List.of(
            new ArrayBlockingQueue<>(1),
            new LinkedBlockingQueue<>(1),
            new LinkedBlockingDeque<>(1),
            new SynchronousQueue<>());
    for (BlockingQueue<Item> queue : queues) {
      assertThat(queue.offer(new Item())).isEqualTo(!(queue instanceof SynchronousQueue));
      requests(() -> produce(queue).take(), () -> queue.put(new Item()));
    }
  }

  static void aTransferSponsorsItsConsumer() throws Exception {
    var queue = new LinkedTransferQueue<Item>();
    requests(() -> produce(queue).take(), () -> queue.transfer(new Item()));
  }

  static void aTimedPollSponsorsItsProducer() throws Exception {
    var queue = new LinkedBlockingQueue<Item>();
    requests(
        () -> queue.add(produce(new Item())),
        () -> assertThat(queue.poll(1, TimeUnit.MINUTES)).isNotNull());
  }

  static void waitSponsorsTheNotifier() throws Exception {
    class Mailbox {
      private int letters;

      synchronized void post(int count) {
        letters += count;
        notifyAll();
      }

      synchronized void collect() throws InterruptedException {
        while (letters == 0) {
          wait();
        }
        letters--;
      }
    }
    var mailbox = new Mailbox();
    requests(() -> mailbox.post(produce(1)), mailbox::collect);
  }

  static void awaitSponsorsTheSignaller() throws Exception {
    class Mailbox {
      private final Lock lock = new ReentrantLock();
      private final Condition posted = lock.newCondition();
      private int letters;

      void post(int count) {
        lock.lock();
        try {
          letters += count;
          posted.signal();
        } finally {
          lock.unlock();
        }
      }

      void collect() throws InterruptedException {
        lock.lock();
        try {
          while (letters == 0) {
            posted.await();
          }
          letters--;
        } finally {
          lock.unlock();
        }
      }
    }
    var mailbox = new Mailbox();
    requests(() -> mailbox.post(produce(1)), mailbox::collect);
  }

  static void aLatchSponsorsEveryParty() throws Exception {
    var latch = new CountDownLatch(PARTIES);
    parties(
        () -> {
          produce(latch).countDown();
          // Having done its part, it must not keep the others from theirs.
          Stage.idle();
        },
        latch::await);
  }

  static void aLatchSponsorsOnePartyThatCountsItAllDown() throws Exception {
    var latch = new CountDownLatch(PARTIES);
    play(
        () -> {
          lazy(
              () -> {
                for (int i = 0; i < PARTIES; i++) {
                  produce(latch).countDown();
                }
              });
          urgently(latch::await);
        });
  }

  static void aBarrierSponsorsThoseYetToArrive() throws Exception {
    var barrier = new CyclicBarrier(PARTIES + 1);
    for (int round = 0; round < REQUESTS; round++) {
      parties(() -> produce(barrier).await(), barrier::await);
    }
  }

  static void aPhaserSponsorsThoseYetToArrive() throws Exception {
    var phaser = new Phaser(PARTIES + 1);
    for (int round = 0; round < REQUESTS; round++) {
      parties(() -> produce(phaser).arriveAndAwaitAdvance(), phaser::arriveAndAwaitAdvance);
    }
  }

  static void aTreeOfPhasersSponsorsTheOtherBranch() throws Exception {
    var root = new Phaser();
    var left = new Phaser(root, 1);
    var right = new Phaser(root, 1);
    requests(() -> produce(left).arrive(), right::arriveAndAwaitAdvance);
  }

  static void anExchangerSponsorsThePartner() throws Exception {
    var exchanger = new Exchanger<String>();
    requests(
        () -> exchanger.exchange(produce("full")),
        () -> assertThat(exchanger.exchange("empty")).isEqualTo("full"));
  }

  static void aFutureSponsorsWhoeverCompletesItByHand() throws Exception {
    play(
        () -> {
          decoys(Stage::idle);
          for (int i = 0; i < REQUESTS; i++) {
            var reply = new CompletableFuture<String>();
            lazy(() -> reply.complete(produce("reply")));
            urgently(i == 0 ? reply::get : () -> reply.thenApply(String::length).join());
          }
        });
  }

  static void aSemaphoreSponsorsWhoeverSignalsIt() throws Exception {
    var items = new Semaphore(0);
    requests(() -> items.release(produce(1)), items::acquire);
  }

  static void aBatonSponsorsEachRunnerBeforeIt() throws Exception {
    var first = new Semaphore(0);
    var second = new Semaphore(0);
    var third = new Semaphore(0);
    play(
        () -> {
          decoys(Stage::idle);
          lazy(() -> relay(second, third));
          lazy(() -> relay(first, second));
          lazy(() -> produce(first).release());
          urgently(third::acquire);
        });
  }

  static void aLightswitchSponsorsTheLastReaderAfterTheFirstHasEnded() throws Exception {
    lightswitch(() -> {});
  }

  static void aLightswitchSponsorsTheLastReaderWhileTheFirstIsElsewhere() throws Exception {
    var elsewhere = new CountDownLatch(1);
    lightswitch(elsewhere::await);
    elsewhere.countDown();
  }

  private static final class Lightswitch {
    final Semaphore room = new Semaphore(1);
    private final AtomicInteger readers = new AtomicInteger();

    void enter() throws InterruptedException {
      if (readers.incrementAndGet() == 1) {
        room.acquire();
      }
    }

    void leave() {
      if (readers.decrementAndGet() == 0) {
        room.release();
      }
    }
  }

  private static void lightswitch(Kit.Body firstReadersNextJob) throws Exception {
    var light = new Lightswitch();
    var left = new AtomicBoolean();
    play(
        () -> {
          Tasks.start(
              "first",
              5,
              () -> {
                light.enter();
                await("another reader", () -> light.readers.get() == 2);
                light.leave();
                left.set(true);
                firstReadersNextJob.run();
              });
          await("the room is taken", () -> light.room.availablePermits() == 0);
          eager(
              () -> {
                light.enter();
                demote();
                produce(light).leave();
              });
          await("the first reader has left", left::get);
          urgently(light.room::acquire);
        });
  }

  private static void relay(Semaphore from, Semaphore to) throws InterruptedException {
    from.acquire();
    produce(to).release();
  }

  private static void requests(Kit.Body producer, Kit.Body waiter) throws Exception {
    for (int i = 0; i < REQUESTS; i++) {
      var served = new AtomicReference<Actor>();
      play(
          () -> {
            decoys(Stage::idle);
            served.set(lazy(producer));
            urgently(waiter);
          });
      served.get().awaitEnd();
    }
  }

  private static void parties(Kit.Body party, Kit.Body waiter) throws Exception {
    List<Actor> parties = new ArrayList<>();
    play(
        () -> {
          decoys(Stage::idle);
          for (int i = 0; i < PARTIES; i++) {
            parties.add(lazy(party));
          }
          urgently(waiter);
        });
    parties.forEach(Actor::awaitEnd);
  }
}
