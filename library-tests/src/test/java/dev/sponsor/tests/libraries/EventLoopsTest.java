package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Priority;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.util.concurrent.DefaultEventExecutor;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Netty's executors, and Vert.x on top of them. */
@Isolated
class EventLoopsTest {
  @TestFactory
  Stream<DynamicNode> loops() {
    return Versions.run(Loops.class, "method.*EventLoopsTest#urgent=9");
  }

  static void urgent(Runnable work) {
    work.run();
  }

  @Priority(2)
  static void low(Runnable work) {
    work.run();
  }

  @SuppressWarnings({"deprecation", "FutureReturnValueIgnored"}) // Both versions have this group.
  static final class Loops {
    private static EventLoop loop(ThreadFactory threads) {
      EventLoopGroup group = new NioEventLoopGroup(1, threads);
      return group.next();
    }

    static void aJobHasItsSubmittersPriorityAndLeavesNoneBehind() throws Exception {
      for (EventExecutor executor : List.of(loop(null), new DefaultEventExecutor())) {
        for (int priority : new int[] {2, 5, 9, 5}) {
          assertThat(Probe.at(priority, () -> executor.submit(Probe::priority)).get())
              .isEqualTo(priority);
          assertThat(
                  Probe.at(
                          priority,
                          () -> executor.schedule(Probe::priority, 1, TimeUnit.MILLISECONDS))
                      .get())
              .isEqualTo(priority);
        }
        executor.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
      }
    }

    static void aLoopIsNotHeldForALowJobAndPassesItsPriorityOn() throws Exception {
      EventLoop loop = loop(new DefaultThreadFactory("loop", true));

      ExecutorService pool = Executors.newSingleThreadExecutor();
      CompletableFuture<Integer> offloaded = new CompletableFuture<>();
      Thread.currentThread().setPriority(10);
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, 2 * Runtime.getRuntime().availableProcessors(), 7)) {
        Probe.Section section = new Probe.Section();
        loop.execute(
            () ->
                low(
                    () -> {
                      section.run();
                      pool.execute(() -> offloaded.complete(Probe.priority()));
                    }));
        assertThat(Sponsor.effectivePriority(section.awaitThread())).isGreaterThanOrEqualTo(9);
        section.end();
      }
      assertThat(offloaded.get()).isEqualTo(2);
    }

    static void aLoopKeepsALowPriorityThatTheProgramGaveIt() throws Exception {
      EventLoop loop = loop(new DefaultThreadFactory("batch", true, 2));
      assertThat(Sponsor.effectivePriority(loop.submit(Thread::currentThread).get())).isEqualTo(2);
    }

    static void aWaiterForAPromiseSponsorsItsJobAndThoseAhead() throws Exception {
      EventExecutor executor = new DefaultEventExecutor();
      Probe.Section running = new Probe.Section();
      Future<?> own = Probe.at(2, () -> executor.submit(running));
      running.assertSponsoredBy(own::sync);

      Probe.Section ahead = new Probe.Section();
      low(() -> executor.execute(ahead));
      Future<?> queued = Probe.at(2, () -> executor.submit(Probe::priority));
      ahead.assertSponsoredBy(queued::get);
    }

    static void aRejectedJobIsNotKept() throws Exception {
      EventExecutor executor = new DefaultEventExecutor();
      executor.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
      WeakReference<Runnable> job = reject(executor);
      Kit.await(
          "it is collected",
          () -> {
            System.gc();
            return job.refersTo(null);
          });
    }

    private static WeakReference<Runnable> reject(EventExecutor executor) {
      Runnable job = new Probe.Section();
      assertThatThrownBy(() -> urgent(() -> executor.submit(job)))
          .isInstanceOf(RejectedExecutionException.class);
      return new WeakReference<>(job);
    }

    static void aWaiterForAPromiseSponsorsWhoeverWillKeepIt() {
      Promise<Integer> promise = new DefaultEventExecutor().newPromise();
      Probe.Section section = new Probe.Section();
      Kit.platform("low", 2, () -> promise.setSuccess(section.thenReturn(1)));
      section.assertEndsUnderLoad(promise::await);
    }

    static void vertxCarriesAPriorityToWorkersTimersAndCallbacks() throws Exception {
      Vertx vertx = Vertx.vertx();
      Context context = vertx.getOrCreateContext();
      io.vertx.core.Promise<Integer> outside = io.vertx.core.Promise.promise();
      List<Integer> seen = new CopyOnWriteArrayList<>();
      Runnable note = () -> seen.add(Probe.priority());
      context.runOnContext(
          unused ->
              urgent(
                  () -> {
                    vertx
                        .executeBlocking(Executors.callable(note), false)
                        .onSuccess(result -> note.run());
                    vertx
                        .executeBlocking(Executors.callable(note), true)
                        .onSuccess(result -> note.run());
                    vertx.setTimer(1, timer -> note.run());
                    outside.future().onSuccess(result -> note.run());
                  }));
      Kit.await("all but the last have run", () -> seen.size() == 5);
      low(() -> outside.complete(1));
      assertThat(seen).hasSize(6).containsOnly(9);
      assertThat(
              context
                  .executeBlocking(Probe::priority, true)
                  .toCompletionStage()
                  .toCompletableFuture()
                  .get())
          .isEqualTo(5);
      vertx.close();
    }

    static void orderedBlockingCodeKeepsItsOrderAndLendsToWhatIsAhead() {
      Vertx vertx = Vertx.vertx();
      Context context = vertx.getOrCreateContext();
      Probe.Section ahead = new Probe.Section();
      List<Integer> order = new CopyOnWriteArrayList<>();
      low(() -> context.executeBlocking(Executors.callable(ahead), true));
      low(() -> context.executeBlocking(() -> order.add(Probe.priority()), true));
      assertThat(Sponsor.effectivePriority(ahead.awaitThread())).isEqualTo(2);
      urgent(() -> context.executeBlocking(() -> order.add(Probe.priority()), true));
      Probe.awaitEffective(ahead.awaitThread(), 9);
      ahead.end();
      Kit.await("both have run", () -> order.size() == 2);
      assertThat(order).containsExactly(2, 9);
      vertx.close();
    }
  }
}
