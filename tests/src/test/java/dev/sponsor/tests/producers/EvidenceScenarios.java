package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.producers.Stage.decoys;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.eager;
import static dev.sponsor.tests.producers.Stage.eagerDecoys;
import static dev.sponsor.tests.producers.Stage.lazy;
import static dev.sponsor.tests.producers.Stage.play;
import static dev.sponsor.tests.producers.Stage.produce;
import static dev.sponsor.tests.producers.Stage.urgently;
import static dev.sponsor.tests.producers.Stage.work;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.api.Tasks;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Exchanger;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/** Each kind of evidence by itself, beside decoys that have all the weaker kinds. */
final class EvidenceScenarios {
  private EvidenceScenarios() {}

  private static final class Events {
    static final BlockingQueue<String> ORDERS = new LinkedBlockingQueue<>();
    static final BlockingQueue<String> AUDIT = new LinkedBlockingQueue<>();
    static final Map<String, CountDownLatch> STARTED = new ConcurrentHashMap<>();

    static void publish(String order) {
      ORDERS.add(order);
    }
  }

  private interface Auditor {
    void record(String line);
  }

  private static final class QueueingAuditor implements Auditor {
    @Override
    public void record(String line) {
      Events.AUDIT.add(line);
    }
  }

  private static final class Shop {
    private final BlockingQueue<String> orders = new ArrayBlockingQueue<>(4);

    void order() {
      orders.add(produce("order"));
    }

    void browse() {
      Stage.idle();
    }

    void packLater() {
      Stage.idle();
      orders.poll();
    }
  }

  /** Carries an object where the agent does not look for it. */
  private static final class Hidden<T> {
    private final Queue<T> slot = new ConcurrentLinkedQueue<>();

    Hidden<T> with(T value) {
      slot.add(value);
      return this;
    }

    T take() {
      await("a value", () -> !slot.isEmpty());
      return slot.remove();
    }
  }

  static void aStaticFieldOfAnotherClassBeforeTheProducerHasRun() throws Exception {
    play(
        () -> {
          decoys(Stage::idle);
          lazy(() -> Events.publish(produce("order")));
          urgently(Events.ORDERS::take);
        });
  }

  static void aStaticFieldBehindAnInterface() throws Exception {
    Auditor auditor = new QueueingAuditor();
    play(
        () -> {
          decoys(Stage::idle);
          lazy(() -> auditor.record(produce("line")));
          urgently(Events.AUDIT::take);
        });
  }

  static void aRegistryInAStaticField() throws Exception {
    Events.STARTED.put("cache", new CountDownLatch(1));
    play(
        () -> {
          decoys(Stage::idle);
          lazy(() -> Events.STARTED.get(produce("cache")).countDown());
          urgently(() -> Events.STARTED.get("cache").await());
        });
  }

  static void aServiceThatEveryRequestShares() throws Exception {
    var shop = new Shop();
    play(
        () -> {
          decoys(shop::browse);
          decoys(shop::packLater);
          lazy(shop::order);
          urgently(shop.orders::take);
        });
  }

  static void aMethodReferenceAsACallback() throws Exception {
    var reply = new CompletableFuture<String>();
    Consumer<String> callback = reply::complete;
    play(
        () -> {
          decoys(Stage::idle);
          lazy(() -> callback.accept(produce("reply")));
          urgently(reply::join);
        });
  }

  static void aSubclassOfThread() throws Exception {
    var done = new CountDownLatch(1);
    class Loader extends Thread {
      @Override
      public void run() {
        produce(done).countDown();
      }
    }
    play(
        () -> {
          decoys(Stage::idle);
          Stage.makeLazy(new Loader()).start();
          urgently(done::await);
        });
  }

  static void theCreatorOfAMemoizedFuture() throws Exception {
    var wanted = new Hidden<CompletableFuture<String>>();
    play(
        () -> {
          eagerDecoys(() -> memoize(new Hidden<>(), Stage::idle));
          eager(() -> memoize(wanted, Stage::work));
          urgently(() -> wanted.take().join());
        });
  }

  private static void memoize(Hidden<CompletableFuture<String>> cache, Runnable computation) {
    var future = new CompletableFuture<String>();
    cache.with(future);
    demote();
    computation.run();
    future.complete("value");
  }

  static void aMethodThatWillSignalItsParameter() throws Exception {
    var latch = new CountDownLatch(1);
    var hidden = new Hidden<CountDownLatch>().with(latch);
    var others = new Hidden<CountDownLatch>();
    for (int i = 0; i < 8; i++) {
      others.with(new CountDownLatch(1));
    }
    play(
        () -> {
          eagerDecoys(() -> load(others.take(), Stage::idle));
          eager(() -> load(hidden.take(), Stage::work));
          urgently(latch::await);
        });
  }

  private static void load(CountDownLatch loaded, Runnable loading) {
    demote();
    loading.run();
    loaded.countDown();
  }

  static void aMethodThatWillSignalAnObjectUnknownSoFar() throws Exception {
    var exchanger = new Exchanger<String>();
    var hidden = new Hidden<Exchanger<String>>().with(exchanger);
    play(
        () -> {
          decoys(Stage::idle);
          eager(
              () -> {
                demote();
                hidden.take().exchange(produce("full"));
              });
          urgently(() -> exchanger.exchange("empty"));
        });
  }

  static void workLikeThatOfTheLastProducer() throws Exception {
    var queue = new LinkedBlockingQueue<String>();
    var hidden = new Hidden<BlockingQueue<String>>().with(queue).with(queue);
    Runnable request = () -> hidden.take().add("item");
    play(
        () -> {
          decoys(Stage::idle);
          for (int i = 0; i < 2; i++) {
            serve(request, i == 0);
            urgently(queue::take);
          }
        });
  }

  static void workLikeThatWhichCompletedFuturesFromTheSameLine() throws Exception {
    var hidden = new Hidden<CompletableFuture<String>>();
    Runnable request = () -> hidden.take().complete("reply");
    play(
        () -> {
          decoys(Stage::idle);
          for (int i = 0; i < 3; i++) {
            var reply = new CompletableFuture<String>();
            hidden.with(reply);
            serve(request, i == 0);
            urgently(reply::join);
          }
        });
  }

  static void workLikeThatWhichOpenedLatchesFromTheSameLine() throws Exception {
    var hidden = new Hidden<CountDownLatch>();
    Runnable request = () -> hidden.take().countDown();
    play(
        () -> {
          decoys(Stage::idle);
          for (int i = 0; i < 3; i++) {
            var done = new CountDownLatch(1);
            hidden.with(done);
            serve(request, i == 0);
            urgently(done::await);
          }
        });
  }

  /** Starts a thread for a request. It is lazy, unless it is the one that sets the precedent. */
  private static void serve(Runnable request, boolean first) throws InterruptedException {
    Thread thread = Stage.lazyWorkers().newThread(request);
    thread.start();
    if (first) {
      try (var scope = Sponsor.at(Stage.URGENT)) {
        thread.join();
      }
    }
  }

  static void aJobThatIsStillQueued() throws Exception {
    var done = new CountDownLatch(1);
    ExecutorService pool = Executors.newSingleThreadExecutor(Stage.lazyWorkers());
    play(
        () -> {
          decoys(Stage::idle);
          pool.execute(Stage::work);
          pool.execute(() -> produce(done).countDown());
          urgently(done::await);
        });
    Backports.close(pool);
  }

  static void aJobOnAnotherWorkerThanTheLastProducer() throws Exception {
    var shop = new Shop();
    ExecutorService pool = Executors.newFixedThreadPool(2, Stage.lazyWorkers());
    play(
        () -> {
          pool.execute(shop::order);
          urgently(shop.orders::take);
          pool.execute(() -> produce(shop).order());
          pool.execute(shop::browse);
          urgently(shop.orders::take);
        });
    Backports.close(pool);
  }

  static void aProducerThatWaitsForALock() throws Exception {
    var shop = new Shop();
    var lock = new ReentrantLock();
    play(
        () -> {
          eager(() -> locked(lock, () -> demoteAndWork()));
          Actor producer =
              Tasks.waiter(
                  "producer",
                  5,
                  () -> {
                    locked(lock, () -> {});
                    shop.order();
                  });
          Stage.makeLazy(producer.thread());
          urgently(shop.orders::take);
        });
  }

  private static void demoteAndWork() {
    demote();
    work();
  }

  private static void locked(Lock lock, Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }

  static void aProducerThatTurnsUpDuringTheWait() throws Exception {
    var shop = new Shop();
    play(
        () -> {
          decoys(Stage::idle);
          Actor consumer = Tasks.waiter("urgent", Stage.URGENT, shop.orders::take);
          Kit.sleep(50);
          lazy(shop::order);
          consumer.awaitEnd();
        });
  }

  static void fellowConsumersOfAHandOffAreNotProducers() throws Exception {
    var queue = new SynchronousQueue<String>();
    play(
        () -> {
          eagerDecoys(
              () -> {
                queue.poll();
                demote();
                Stage.idle();
              });
          lazy(() -> queue.put(produce("item")));
          urgently(queue::take);
        });
  }
}
