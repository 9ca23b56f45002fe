package dev.sponsor.tests.liveness;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import jdk.management.VirtualThreadSchedulerMXBean;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Every thread gets a carrier in the end, and the JDK's limits on carriers hold. */
@Needs(VIRTUAL_THREADS)
@Isolated
class CarriersTest {
  private static final Jvm ONE_CARRIER =
      Jvm.withAgent("inversion=1h").flags("-Djdk.virtualThreadScheduler.parallelism=1");

  @TestFactory
  Stream<DynamicTest> sharing() {
    return Scenarios.run(ONE_CARRIER, Sharing.class);
  }

  @TestFactory
  Stream<DynamicTest> atTheLimit() {
    return Scenarios.run(
        ONE_CARRIER.flags("-Djdk.virtualThreadScheduler.maxPoolSize=2"), AtTheLimit.class);
  }

  @TestFactory
  Stream<DynamicTest> withNoStandIn() {
    return Scenarios.run(
        ONE_CARRIER.flags("-Djdk.virtualThreadScheduler.maxPoolSize=1"), OnlyByPolls.class);
  }

  /** With a stand-in, the urgent thread would start whether or not the hog gave way. */
  static final class OnlyByPolls {
    static void anUrgentThreadStartsWhileAHogRecurses() {
      AtomicBoolean stop = new AtomicBoolean();
      Sharing.overtake(() -> recurse(80, stop), stop);
    }

    private static long recurse(int depth, AtomicBoolean stop) {
      return depth < 2 || stop.get() ? 1 : recurse(depth - 1, stop) + recurse(depth - 2, stop);
    }
  }

  private static VirtualThreadSchedulerMXBean scheduler() {
    return ManagementFactory.getPlatformMXBean(VirtualThreadSchedulerMXBean.class);
  }

  /** Starts threads that pin their carriers, by waiting for a class to be initialised. */
  private static List<Kit.Actor> pin(int count, Runnable useClass) {
    return IntStream.range(0, count)
        .mapToObj(i -> Kit.virtual("pinned-" + i, 5, useClass::run))
        .toList();
  }

  static final class Sharing {
    private static final CountDownLatch initialising = new CountDownLatch(1);
    private static final CountDownLatch mayFinish = new CountDownLatch(1);

    private static final class Slow {
      static {
        initialising.countDown();
        Kit.await("it may finish", () -> mayFinish.getCount() == 0);
      }

      static void use() {}
    }

    static void equalsTakeTurns() {
      AtomicInteger turn = new AtomicInteger();
      List<Kit.Actor> players = new ArrayList<>();
      for (int i = 0; i < 3; i++) {
        int seat = i;
        Kit.Body play =
            () -> {
              for (int round = 0; round < 3; round++) {
                Kit.spinUntil(() -> turn.get() % 3 == seat);
                turn.incrementAndGet();
              }
            };
        players.add(Kit.virtual("player-" + i, 4, play));
      }
      players.forEach(Kit.Actor::awaitEnd);
      assertThat(turn).hasValue(9);
    }

    static void spinningOnALowThreadEnds() {
      AtomicBoolean ready = new AtomicBoolean();
      try (Kit.Hogs hogs = Kit.hogs(5)) {
        Kit.Actor urgent = Kit.virtual("urgent", 9, () -> Kit.spinUntil(ready::get));
        Kit.virtual("low", 1, () -> ready.set(true));
        urgent.awaitEnd();
      }
    }

    static void anUrgentThreadStartsWhileAHogIsInTheJdk() {
      AtomicBoolean stop = new AtomicBoolean();
      overtake(
          () -> assertThat(Stream.generate(stop::get).anyMatch(Boolean::booleanValue)).isTrue(),
          stop);
    }

    private static void overtake(Kit.Body hogging, AtomicBoolean stop) {
      Kit.Actor hog = Kit.virtual("hog", 5, hogging);
      Kit.await("the hog runs", () -> hog.thread().getStackTrace().length > 6);
      Kit.virtual("urgent", 9, () -> stop.set(true)).awaitEnd();
      hog.awaitEnd();
    }

    static void anUrgentReadCompletesAmongHogs() throws IOException {
      InetAddress loopback = InetAddress.getLoopbackAddress();
      try (ServerSocket server = new ServerSocket(0, 1, loopback);
          Socket client = new Socket(loopback, server.getLocalPort());
          Socket peer = server.accept();
          Kit.Hogs hogs = Kit.hogs(8)) {
        Kit.Actor reader =
            Kit.virtual("urgent", 9, () -> assertThat(client.getInputStream().read()).isEqualTo(7));
        reader.awaitBlocked();
        peer.getOutputStream().write(7);
        reader.awaitEnd();
      }
    }

    static void pinnedCarriersGetStandInsWhichRetire() {
      List<Kit.Actor> pinned = pin(6, () -> Slow.use());
      Kit.await("all are mounted", () -> scheduler().getMountedVirtualThreadCount() == 6);
      assertThat(initialising.getCount()).isZero();
      Kit.virtual("free", 1, mayFinish::countDown).awaitEnd();
      assertThat(scheduler().getPoolSize()).isGreaterThanOrEqualTo(7);
      pinned.forEach(Kit.Actor::awaitEnd);
      Kit.await("the stand-ins retire", () -> scheduler().getPoolSize() <= 1);
    }

    static void theMxBeanCountsAndSetsTheCarriers() {
      VirtualThreadSchedulerMXBean bean = scheduler();
      assertThat(bean.getParallelism()).isEqualTo(1);
      try (Kit.Hogs hogs = Kit.hogs(ThreadKind.VIRTUAL, 5, 5)) {
        for (int parallelism : List.of(1, 3, 1)) {
          bean.setParallelism(parallelism);
          assertThat(bean.getParallelism()).isEqualTo(parallelism);
          Kit.await(
              parallelism + " are mounted and the rest queued",
              () ->
                  bean.getMountedVirtualThreadCount() == parallelism
                      && bean.getQueuedVirtualThreadCount() == 5 - parallelism);
          assertThat(bean.getPoolSize()).isGreaterThanOrEqualTo(parallelism);
        }
      }
      Kit.await("none is mounted", () -> bean.getMountedVirtualThreadCount() == 0);
      assertThat(bean.getQueuedVirtualThreadCount()).isZero();
    }
  }

  static final class AtTheLimit {
    private static final Object needed = new Object();
    private static volatile boolean released;

    private static final class Gated {
      static {
        Kit.await("it is released", () -> released);
      }

      static void use() {}
    }

    private static final class Needy {
      static {
        synchronized (needed) {
          Thread.onSpinWait();
        }
      }

      static void use() {}
    }

    private static final class AlsoNeedy {
      static {
        synchronized (needed) {
          Thread.onSpinWait();
        }
      }

      static void use() {}
    }

    static void noMoreCarriersStartThanTheLimit() {
      List<Kit.Actor> pinned = pin(5, () -> Gated.use());
      Kit.await("the pool is full", () -> scheduler().getMountedVirtualThreadCount() == 2);
      Kit.sleep(200);
      assertThat(scheduler().getPoolSize()).isEqualTo(2);
      assertThat(scheduler().getQueuedVirtualThreadCount()).isEqualTo(3);
      released = true;
      pinned.forEach(Kit.Actor::awaitEnd);
    }

    static void aCarrierBeyondTheLimitGivesAWholeTurn() {
      AtomicBoolean inside = new AtomicBoolean();
      Set<String> carriers = new HashSet<>();
      Kit.Actor holder =
          Kit.virtual(
              "holder",
              1,
              () -> {
                synchronized (needed) {
                  inside.set(true);
                  // Its name ends in its carrier's. Only the time that it has a carrier counts.
                  long last = System.nanoTime();
                  for (long ran = 0; ran < 300_000_000; ) {
                    carriers.add(Thread.currentThread().toString());
                    long now = System.nanoTime();
                    ran += Math.min(now - last, 1_000_000);
                    last = now;
                  }
                }
              });
      Kit.await("the monitor is held", inside::get);
      List<Kit.Actor> pinned =
          IntStream.range(0, 4)
              .mapToObj(i -> Kit.virtual("urgent-" + i, 9, () -> AlsoNeedy.use()))
              .toList();
      holder.awaitEnd();
      pinned.forEach(Kit.Actor::awaitEnd);
      assertThat(carriers).as("not one for each grant of a millisecond").hasSizeLessThan(60);
    }

    /** On a plain JVM the holder would have kept its carrier, and finished. */
    static void theLimitStrandsNoPreemptedThread() {
      AtomicBoolean inside = new AtomicBoolean();
      AtomicBoolean mayLeave = new AtomicBoolean();
      Kit.Actor holder =
          Kit.virtual(
              "holder",
              1,
              () -> {
                synchronized (needed) {
                  inside.set(true);
                  Kit.spinUntil(mayLeave::get);
                }
              });
      Kit.await("the monitor is held", inside::get);
      List<Kit.Actor> pinned = pin(4, () -> Needy.use());
      Kit.await(
          "the pool is full",
          () -> scheduler().getQueuedVirtualThreadCount() == 3 || scheduler().getPoolSize() > 2);
      mayLeave.set(true);
      holder.awaitEnd();
      pinned.forEach(Kit.Actor::awaitEnd);
    }
  }
}
