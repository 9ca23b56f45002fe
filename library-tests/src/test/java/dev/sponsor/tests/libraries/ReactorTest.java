package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Priority;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.concurrent.Queues;
import reactor.util.context.Context;

@Isolated
class ReactorTest {
  @TestFactory
  Stream<DynamicNode> subscriptions() {
    return Versions.run(
        Subscriptions.class, "method.*ReactorTest#urgent*=9", "pool.ordered-*=priority");
  }

  static <T> Mono<T> urgent(Mono<T> work) {
    return work;
  }

  static <T> Flux<T> urgentFlux(Flux<T> work) {
    return work;
  }

  @Priority(2)
  static <T> Mono<T> low(Mono<T> work) {
    return work;
  }

  static final class Subscriptions {
    private static final Mono<Thread> THREAD = Mono.fromCallable(Thread::currentThread);
    private static final Mono<Integer> PRIORITY = Mono.fromCallable(Probe::priority);

    static void aResultHasItsMethodsPriorityOnEveryScheduler() {
      for (Scheduler scheduler :
          List.of(Schedulers.parallel(), Schedulers.boundedElastic(), Schedulers.single())) {
        assertThat(urgent(PRIORITY.subscribeOn(scheduler)).block()).isEqualTo(9);
        assertThat(low(Mono.just(0).publishOn(scheduler).then(PRIORITY)).block()).isEqualTo(2);
        assertThat(low(Mono.delay(Duration.ofMillis(1), scheduler).then(PRIORITY)).block())
            .isEqualTo(2);
        assertThat(PRIORITY.subscribeOn(scheduler).block()).isEqualTo(5);
      }
    }

    static void itReachesEveryItemHoweverTheyAreRequested() {
      Flux<Integer> items =
          Flux.range(0, 600).publishOn(Schedulers.parallel(), 4).map(unused -> Probe.priority());
      assertThat(urgentFlux(items).publishOn(Schedulers.single(), 1).collectList().block())
          .hasSize(600)
          .containsOnly(9);
    }

    static void itEndsWithTheResult() {
      Mono<List<Integer>> nested =
          urgent(
              low(PRIORITY.subscribeOn(Schedulers.parallel()))
                  .map(inner -> List.of(inner, Probe.priority())));
      assertThat(nested.block()).containsExactly(2, 9);
      assertThat(urgent(PRIORITY.subscribeOn(Schedulers.parallel())).then(PRIORITY).block())
          .isEqualTo(5);
    }

    static void aSignalFromAnotherThreadRunsAtTheSubscribersPriority() throws Exception {
      Sinks.One<Integer> one = Sinks.one();
      Sinks.Many<Integer> many = Sinks.many().multicast().directBestEffort();
      CompletableFuture<Integer> future = new CompletableFuture<>();
      List<Integer> seen = new CopyOnWriteArrayList<>();
      for (Mono<Integer> source :
          List.of(one.asMono(), many.asFlux().next(), Mono.fromFuture(future))) {
        var unusedUrgent = urgent(source.map(item -> Probe.priority())).subscribe(seen::add);
        var unusedPlain = source.map(item -> Probe.priority()).subscribe(seen::add);
      }
      Probe.at(2, () -> List.of(one.tryEmitValue(0), many.tryEmitNext(0), future.complete(0)));
      assertThat(seen).containsExactlyInAnyOrder(9, 5, 9, 5, 9, 5);
    }

    static void aBoundedSinkBuffersAsMuchAndAHotResultKeepsItsType() {
      Sinks.Many<Integer> sink =
          Sinks.many().unicast().onBackpressureBuffer(Queues.<Integer>get(8).get());
      urgentFlux(sink.asFlux())
          .publishOn(Schedulers.parallel())
          .subscribe(
              new BaseSubscriber<>() {
                @Override
                protected void hookOnSubscribe(Subscription subscription) {}
              });
      assertThat(IntStream.range(0, 500).filter(item -> sink.tryEmitNext(item).isSuccess()))
          .hasSize(8);
      Flux<Integer> hot = Flux.just(1).publish();
      assertThat(urgentFlux(hot)).isSameAs(hot);
    }

    static void contextsErrorsAndCancellationPassThrough() {
      Mono<String> read = urgent(Mono.deferContextual(context -> Mono.just(context.get("key"))));
      assertThat(read.contextWrite(Context.of("key", "value")).block()).isEqualTo("value");
      assertThatThrownBy(() -> urgent(Mono.error(new IllegalStateException("cause"))).block())
          .hasMessage("cause");
      AtomicBoolean cancelled = new AtomicBoolean();
      urgent(Mono.never().doOnCancel(() -> cancelled.set(true))).subscribe().dispose();
      assertThat(cancelled).isTrue();
      assertThat(urgent(null)).isNull();
    }

    static void anUrgentJobLendsToTheWorkerAheadOfItAndPassesUnderARule() {
      assertThat(orderOn(Schedulers.newParallel("plain", 1, true))).containsExactly(2, 2, 9);
      assertThat(orderOn(Schedulers.newParallel("ordered", 1, true))).containsExactly(9, 2, 2);
    }

    static void aFullElasticSchedulerHasSpareThreadsForUrgentWorkUnderARule() throws Exception {
      Scheduler scheduler = Schedulers.newBoundedElastic(2, 100, "ordered", 60, true);
      CountDownLatch end = new CountDownLatch(1);
      Set<Thread> own = occupy(scheduler, 2, 2, end);

      Thread spare = urgent(THREAD.subscribeOn(scheduler)).toFuture().get();
      CompletableFuture<Thread> direct = new CompletableFuture<>();
      var unused =
          Probe.at(9, () -> scheduler.schedule(() -> direct.complete(Thread.currentThread())));
      assertThat(List.of(spare, direct.get())).doesNotContainAnyElementsOf(own);
      assertThat(urgent(PRIORITY.subscribeOn(scheduler)).toFuture().get()).isEqualTo(9);

      Set<Thread> spares = occupy(scheduler, 8, 9, end);
      CompletableFuture<Thread> ninth = urgent(THREAD.subscribeOn(scheduler)).toFuture();
      CompletableFuture<Thread> normal = THREAD.subscribeOn(scheduler).toFuture();
      end.countDown();
      assertThat(own).contains(ninth.get(), normal.get());

      scheduler.dispose();
      Kit.await("they end", () -> spares.stream().noneMatch(Thread::isAlive));
    }

    static void aGracefulDisposalWaitsForThoseThreads() throws Exception {
      Scheduler scheduler = Schedulers.newBoundedElastic(2, 100, "ordered", 60, true);
      CountDownLatch lowEnd = new CountDownLatch(1);
      CountDownLatch urgentEnd = new CountDownLatch(1);
      Set<Thread> own = occupy(scheduler, 2, 2, lowEnd);
      Set<Thread> spares = occupy(scheduler, 1, 9, urgentEnd);

      CompletableFuture<Void> disposal = scheduler.disposeGracefully().toFuture();
      lowEnd.countDown();
      Kit.await("its own threads end", () -> own.stream().noneMatch(Thread::isAlive));
      assertThat(disposal).isNotDone();
      urgentEnd.countDown();
      disposal.get();
      Kit.await("they end", () -> spares.stream().noneMatch(Thread::isAlive));
    }

    static void theProgramsFactoryOfSchedulersIsNotAskedForThem() throws Exception {
      Scheduler scheduler = Schedulers.newBoundedElastic(2, 100, "ordered", 60, true);
      CountDownLatch end = new CountDownLatch(1);
      Set<Thread> own = occupy(scheduler, 2, 2, end);
      Schedulers.Snapshot before =
          Schedulers.setFactoryWithSnapshot(
              new Schedulers.Factory() {
                @Override
                public Scheduler newBoundedElastic(
                    int threads, int queued, ThreadFactory factory, int keepAlive) {
                  throw new AssertionError("the program's factory was asked");
                }
              });
      try {
        assertThat(own).doesNotContain(urgent(THREAD.subscribeOn(scheduler)).toFuture().get());
      } finally {
        Schedulers.resetFrom(before);
        end.countDown();
        scheduler.dispose();
      }
    }

    static void withoutARuleItKeepsToItsOwnThreads() throws Exception {
      Scheduler scheduler = Schedulers.newBoundedElastic(2, 100, "plain", 60, true);
      CountDownLatch end = new CountDownLatch(1);
      Set<Thread> own = occupy(scheduler, 2, 2, end);

      CompletableFuture<Thread> worker = urgent(THREAD.subscribeOn(scheduler)).toFuture();
      end.countDown();
      assertThat(own).contains(worker.get());
      scheduler.dispose();
    }

    /** Returns the threads on which that many jobs of that priority wait for the latch. */
    private static Set<Thread> occupy(
        Scheduler scheduler, int jobs, int priority, CountDownLatch end) throws Exception {
      Set<Thread> threads = ConcurrentHashMap.newKeySet();
      Mono<Boolean> job =
          Mono.fromCallable(
              () -> threads.add(Thread.currentThread()) && end.await(20, TimeUnit.SECONDS));
      // A worker is given back a moment after its last signal.
      Kit.await(
          "earlier jobs have ended",
          () ->
              Thread.getAllStackTraces().values().stream()
                      .filter(stack -> Arrays.toString(stack).contains("reactor.core.scheduler"))
                      .count()
                  <= (priority == 9 ? 2 : 0));
      for (int i = 0; i < jobs; i++) {
        var unused = Probe.at(priority, () -> job.subscribeOn(scheduler).subscribe());
      }
      Kit.await("the jobs have begun", () -> threads.size() == jobs);
      return threads;
    }

    static void blockSponsorsTheWorkThatItSetGoing() {
      Probe.Section inLowMethod = new Probe.Section();
      inLowMethod.assertSponsoredWhileStartedBy(
          () ->
              low(Mono.fromRunnable(inLowMethod).subscribeOn(Schedulers.boundedElastic())).block());

      Probe.Section onLowThread = new Probe.Section();
      ThreadFactory lowThreads = ThreadKind.PLATFORM.at(2);
      Scheduler lowPool = Schedulers.fromExecutor(Executors.newSingleThreadExecutor(lowThreads));
      onLowThread.assertSponsoredWhileStartedBy(
          () -> Flux.just(0).publishOn(lowPool).map(onLowThread::thenReturn).blockLast());
    }

    static void blockSponsorsTheWorkOfAnEarlierSubscriber() throws Exception {
      Probe.Section section = new Probe.Section();
      Mono<Integer> cached =
          Mono.fromCallable(() -> section.thenReturn(1))
              .subscribeOn(Schedulers.boundedElastic())
              .cache();
      var unused = Probe.at(2, cached::subscribe);
      section.assertEndsUnderLoad(cached::block);
    }

    static void blockSponsorsWhoeverWillFillASink() {
      Probe.Section section = new Probe.Section();
      Sinks.One<Integer> sink = Sinks.one();
      Kit.platform("low", 2, () -> sink.tryEmitValue(section.thenReturn(1)));
      section.assertEndsUnderLoad(() -> sink.asMono().block());
    }

    private static List<Integer> orderOn(Scheduler scheduler) {
      Probe.Section ahead = new Probe.Section();
      List<Integer> order = new CopyOnWriteArrayList<>();
      var unusedAhead = low(Mono.fromRunnable(ahead).subscribeOn(scheduler)).subscribe();
      Thread worker = ahead.awaitThread();
      var unusedFirst = low(PRIORITY.subscribeOn(scheduler)).subscribe(order::add);
      var unusedSecond = low(PRIORITY.subscribeOn(scheduler)).subscribe(order::add);
      assertThat(Sponsor.effectivePriority(worker)).isEqualTo(2);
      var unusedUrgent = urgent(PRIORITY.subscribeOn(scheduler)).subscribe(order::add);
      Probe.awaitEffective(worker, 9);
      ahead.end();
      Kit.await("all have run", () -> order.size() == 3);
      Probe.awaitEffective(worker, 5);
      scheduler.dispose();
      return order;
    }
  }
}
