package dev.sponsor.tests.retention;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.retention.Bursts.WAIT_MILLIS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.sponsor.Sponsor;
import dev.sponsor.SponsorClass;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.ThreadKind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;

/** Threads that all wait at once, and then end. */
@Needs(VIRTUAL_THREADS)
final class ThreadBursts {
  static final String RULE = "producers.*ThreadBursts#awaitProducers=producer-*";

  /** The JDK's set of virtual threads never shrinks. For this many, it stays within 256 KB. */
  private static final int THREADS = 20_000;

  private ThreadBursts() {}

  static void virtualThreadsParkedAtOnce(Bursts bursts) throws Exception {
    bursts.check(
        50_000,
        size -> {
          CountDownLatch arrived = new CountDownLatch(size);
          CountDownLatch gate = new CountDownLatch(1);
          // An executor's threads are in a set of its own, which goes with it.
          ExecutorService executor = Executors.newVirtualThreadPerTaskExecutor();
          try (var closing = new Closing(executor)) {
            for (int i = 0; i < size; i++) {
              executor.execute(
                  unchecked(
                      () -> {
                        arrived.countDown();
                        gate.await();
                      }));
            }
            arrived.await();
            Kit.sleep(WAIT_MILLIS);
            gate.countDown();
          }
        });
  }

  static void virtualThreadsParkedOnLatchesOfTheirOwn(Bursts bursts) throws Exception {
    bursts.check(
        THREADS / 2,
        size -> {
          List<CountDownLatch> latches = new ArrayList<>();
          List<Thread> threads = new ArrayList<>();
          for (int i = 0; i < size; i++) {
            latches.add(new CountDownLatch(1));
            threads.add(start(ThreadKind.VIRTUAL, i, latches.get(i)::await));
          }
          awaitAll(threads, Thread.State.WAITING);
          Kit.sleep(WAIT_MILLIS);
          for (CountDownLatch latch : latches) {
            latch.countDown();
          }
          awaitAll(threads, Thread.State.TERMINATED);
        });
  }

  static void threadsNamedByAProducersRule(Bursts bursts) throws Exception {
    ThreadFactory producers = ThreadKind.VIRTUAL.numbered("producer-");
    bursts.check(THREADS, size -> whileParked(producers, size, unused -> awaitProducers()));
  }

  static void threadsAddedToASponsorClass(Bursts bursts) throws Exception {
    SponsorClass members = SponsorClass.all();
    Consumer<List<Thread>> addAndSponsor =
        threads -> {
          threads.forEach(members::add);
          awaitBriefly(members.newPlaceholder());
        };
    bursts.check(THREADS, size -> whileParked(ThreadKind.VIRTUAL, size, addAndSponsor));
  }

  /** Starts a thread, at a priority that depends on its number. */
  static Thread start(ThreadFactory kind, int number, Kit.Body body) {
    return Sponsor.start(3 + number % 3, kind, unchecked(body));
  }

  static List<Thread> startAll(ThreadFactory kind, int count, Kit.Body body) {
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      threads.add(start(kind, i, body));
    }
    return threads;
  }

  static void awaitAll(List<Thread> threads, Thread.State state) {
    String what = "a thread is " + state;
    threads.forEach(thread -> Kit.await(what, () -> thread.getState() == state));
  }

  private static void whileParked(ThreadFactory kind, int count, Consumer<List<Thread>> action) {
    CountDownLatch gate = new CountDownLatch(1);
    List<Thread> threads = startAll(kind, count, gate::await);
    awaitAll(threads, Thread.State.WAITING);
    action.accept(threads);
    gate.countDown();
    awaitAll(threads, Thread.State.TERMINATED);
  }

  private static void awaitProducers() {
    awaitBriefly(new CompletableFuture<>());
  }

  private static void awaitBriefly(CompletableFuture<String> future) {
    try (var scope = Sponsor.at(9)) {
      future.completeOnTimeout("late", WAIT_MILLIS, MILLISECONDS).join();
    }
  }

  private static Runnable unchecked(Kit.Body body) {
    return () -> {
      try {
        body.run();
      } catch (Exception e) {
        throw new AssertionError(e);
      }
    };
  }
}
