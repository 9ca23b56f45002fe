package dev.sponsor.tests.platform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sponsor.Scope;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.parallel.Isolated;

/** Threads that only do low work get a long slice from Linux, and no other thread does. */
@EnabledOnOs(OS.LINUX)
@Isolated
@OnEveryJdk
class KernelSliceTest {
  private static final Path OWN = Path.of("/proc/thread-self/sched");
  private static final long LONG = 30_000_000;

  private static final byte[] NOISE = new byte[500_000];

  static {
    new Random(1).nextBytes(NOISE);
  }

  @BeforeAll
  static void slicesCanBeChangedHere() {
    int[] version =
        Stream.of(System.getProperty("os.version").split("\\D+"))
            .limit(2)
            .mapToInt(Integer::parseInt)
            .toArray();
    assumeTrue(Arrays.compare(version, new int[] {6, 19}) >= 0 && Files.exists(OWN), "the kernel");
    assumeTrue(System.getenv("INVOCATION_ID") == null, "a service, which may be filtered");
  }

  @TestFactory
  Stream<DynamicTest> slices() {
    return Scenarios.run(Jvm.withAgent("inversion=1h"), Slices.class);
  }

  static final class Slices {

    static void whatALowThreadStartsHasTheUsualSlice() {
      for (ThreadKind kind : ThreadKind.available()) {
        AtomicLong ofChild = new AtomicLong();
        onceLong(kind, () -> ThreadKind.PLATFORM.start(10, () -> ofChild.set(slice())));
        Kit.await("the child has run", () -> ofChild.get() != 0);
        assertThat(ofChild).hasValue(slice());
      }
    }

    static void aThreadThatBecomesUrgentHasTheUsualSlice() {
      long usual = slice();
      for (ThreadKind kind : ThreadKind.available()) {
        onceLong(
            kind,
            () -> {
              try (Scope scope = Sponsor.at(10)) {
                assertThat(slice()).isEqualTo(usual);
              }
            });
      }
    }

    static void soHasOneThatIsSponsored() {
      long usual = slice();
      for (ThreadKind kind : ThreadKind.available()) {
        ReentrantLock lock = new ReentrantLock();
        Kit.platform(
            "urgent",
            10,
            () -> {
              Kit.await("the lock is held", lock::isLocked);
              lock.lock();
            });
        onceLong(
            kind,
            () -> {
              lock.lock();
              Kit.spinUntil(() -> Sponsor.effectivePriority(Thread.currentThread()) == 10);
              Kit.spinUntil(() -> slice() == usual);
              lock.unlock();
            });
      }
    }

    static void aThreadThatHasBeenSeenWithALockKeepsTheUsualSlice() {
      long usual = slice();
      ReentrantLock lock = new ReentrantLock();
      onceLong(
          ThreadKind.PLATFORM,
          () -> {
            lock.lock();
            Kit.spinUntil(() -> slice() == usual);
            lock.unlock();
            assertStays(usual);
          });
    }

    static void soDoesOneThatIsLowOnlyForAScope() {
      long usual = slice();
      onceLong(
          ThreadKind.PLATFORM,
          () -> {
            Thread.currentThread().setPriority(5);
            try (Scope scope = Sponsor.at(2)) {
              Kit.spinUntil(() -> slice() == usual);
              assertStays(usual);
            }
          });
    }

    private static void assertStays(long slice) {
      for (int i = 0; i < 10; i++) {
        compress();
        assertThat(slice()).isEqualTo(slice);
      }
    }

    /** Runs that on a low thread, beside others, as soon as it has a long slice. */
    private static void onceLong(ThreadKind kind, Kit.Body then) {
      Thread.currentThread().setPriority(10);
      try (Kit.Hogs hogs = Kit.hogs(kind, Runtime.getRuntime().availableProcessors(), 2)) {
        Kit.Actor low =
            Kit.start(
                kind,
                "low",
                2,
                () -> {
                  // A carrier gets one only in code without polls.
                  while (slice() != LONG) {
                    compress();
                  }
                  then.run();
                });
        while (low.thread().isAlive()) {
          Kit.start(kind, "urgent", 10, () -> {}).awaitEnd();
        }
        low.awaitEnd();
      }
    }
  }

  private static void compress() {
    Deflater deflater = new Deflater();
    try {
      deflater.setInput(NOISE);
      deflater.finish();
      assertThat(deflater.deflate(new byte[NOISE.length])).isPositive();
    } finally {
      deflater.end();
    }
  }

  private static long slice() {
    try {
      return Files.readAllLines(OWN).stream()
          .filter(line -> line.startsWith("se.slice"))
          .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
          .findFirst()
          .orElseThrow();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
