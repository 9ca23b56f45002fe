package dev.sponsor.tests.hazards;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.hazards.Printed.QUIET_MILLIS;
import static dev.sponsor.tests.hazards.Printed.STALL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.RunningJvm;
import dev.sponsor.tests.ThreadKind;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** What becomes of a finding: repeats, resolution, {@code fail-on}, and very large hangs. */
@SuppressWarnings("LockNotBeforeTry") // The faults are the point.
@Execution(CONCURRENT)
@OnEveryJdk
class FindingsTest {
  private static final String LEAK = "[sponsor] hazard leaked-permit: ";

  @Test
  void warningIsPrintedOnceResolvedAndNotFatalAtErrorLevel() {
    try (RunningJvm jvm = Jvm.withAgent(STALL, "fail-on=error").main(Leaks.class).start()) {
      jvm.awaitStderr(LEAK);
      jvm.send("release, and leak again");
      jvm.awaitStderr("[sponsor] resolved leaked-permit: ");
      jvm.send("");
      jvm.awaitStdout("leaked 2");
      Kit.sleep(QUIET_MILLIS);
      assertThat(jvm.stderr()).containsOnlyOnce(LEAK);
      assertThat(jvm.isAlive()).isTrue();
    }
  }

  @Test
  void failOnWarningEndsTheJvm() {
    try (RunningJvm jvm = Jvm.withAgent(STALL, "fail-on=warning").main(Leaks.class).start()) {
      jvm.awaitStderr("fail-on=warning");
      Jvm.Result result = jvm.awaitExit();
      assertThat(result.exitCode()).isEqualTo(70);
      assertThat(result.stderr()).contains(LEAK);
    }
  }

  @Test
  void failOnErrorStartsShutdownHooksButDoesNotHangWithThem() {
    Jvm.Result result = Jvm.withAgent("fail-on=error").main(HungHook.class).run();
    assertThat(result.exitCode()).isEqualTo(70);
    assertThat(result.stderr()).contains("[sponsor] hazard abandoned-lock: \"main\" waits");
    assertThat(result.stdout()).contains("the hook has started");
  }

  @Test
  @Needs(VIRTUAL_THREADS)
  void longCycleAmongManyIdleThreadsIsOneShortFinding() {
    try (RunningJvm jvm = Jvm.withAgent().main(Ring.class).start()) {
      jvm.awaitStderr("[sponsor] hazard ");
      Kit.sleep(QUIET_MILLIS / 2);
      assertThat(Printed.hazards(jvm.stderr()))
          .singleElement()
          .asString()
          .contains("deadlock: ", " and 9997 others wait for each other")
          .hasSizeLessThan(8000);
    }
  }

  /** Leaks a permit from the same lines, time after time. Each line of input moves it on. */
  static final class Leaks {
    private static final BufferedReader INPUT =
        new BufferedReader(new InputStreamReader(System.in, UTF_8));

    public static void main(String[] args) throws Exception {
      for (int round = 1; ; round++) {
        Semaphore permits = new Semaphore(1);
        Kit.virtual("leaker", 5, () -> permits.acquire()).awaitEnd();
        Kit.virtual("waiter", 5, () -> permits.acquire());
        System.out.println("leaked " + round);
        awaitLine();
        permits.release();
        awaitLine();
      }
    }

    private static void awaitLine() throws IOException, InterruptedException {
      if (INPUT.readLine() == null) {
        Cast.linger();
      }
    }
  }

  static final class HungHook {
    public static void main(String[] args) {
      ReentrantLock lock = new ReentrantLock();
      Runnable hook =
          () -> {
            System.out.println("the hook has started");
            lock.lock();
          };
      Runtime.getRuntime().addShutdownHook(new Thread(hook));
      Kit.platform("owner", 5, lock::lock).awaitEnd();
      lock.lock();
    }
  }

  static final class Ring {
    private static final int SIZE = 10_000;
    private static final int IDLE = 30_000;

    public static void main(String[] args) throws Exception {
      for (int i = 0; i < IDLE; i++) {
        ThreadKind.VIRTUAL.start(new CompletableFuture<Void>()::join);
      }
      ReentrantLock[] locks = new ReentrantLock[SIZE];
      Arrays.setAll(locks, unused -> new ReentrantLock());
      CountDownLatch allHold = new CountDownLatch(SIZE);
      for (int i = 0; i < SIZE; i++) {
        ReentrantLock own = locks[i];
        ReentrantLock next = locks[(i + 1) % SIZE];
        Kit.virtual(
            "link-" + i,
            5,
            () -> {
              own.lock();
              allHold.countDown();
              allHold.await();
              next.lock();
            });
      }
      Cast.linger();
    }
  }
}
