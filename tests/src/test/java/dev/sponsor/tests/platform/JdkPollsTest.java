package dev.sponsor.tests.platform;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Threads give way inside the JDK's code that computes. None here comes back to a poll of its own.
 */
@Isolated
@OnEveryJdk
class JdkPollsTest {
  private static final String TEXT = "ab".repeat(2_000);

  @Test
  void aThreadThatIsInNobodysWayLeavesTheJdkAsItWas() {
    Jvm.Result result =
        Jvm.withAgent().flags("-Xlog:redefine+class+load=info").main(Alone.class).run();

    assertThat(result.assertSuccess().stdout())
        .contains("name=java.lang.Thread,")
        .doesNotContain("name=java.math.");
  }

  /** A low thread computes in the JDK while nothing else wants a core. */
  static final class Alone {
    public static void main(String[] args) throws InterruptedException {
      BigInteger number = new BigInteger(2_000_000, new Random(1));
      ThreadKind.PLATFORM.start(1, () -> assertThat(number.toString()).isNotEmpty()).join();
    }
  }

  @TestFactory
  Stream<DynamicTest> inTheJdk() {
    Jvm jvm =
        Jvm.withAgent("reserve=0%", "inversion=1h")
            .verifyAll()
            .flags(
                "-Djdk.virtualThreadScheduler.parallelism=1",
                "-Djdk.virtualThreadScheduler.maxPoolSize=1");
    return Scenarios.run(jvm, InTheJdk.class);
  }

  @TestFactory
  Stream<DynamicTest> inOneLongCall() {
    return Scenarios.run(Jvm.withAgent("reserve=0%", "inversion=1h"), LongCall.class);
  }

  static final class LongCall {
    static void aCallThatBeganBeforeItsClassHadPollsIsHeldInWhatItCalls() {
      Thread.currentThread().setPriority(9);
      // It takes hours, and ends with the JVM.
      PBEKeySpec spec = new PBEKeySpec(new char[] {'x'}, new byte[16], Integer.MAX_VALUE, 256);
      Kit.Actor low =
          Kit.platform(
              "low",
              1,
              () -> SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256").generateSecret(spec));
      Kit.await("it computes", () -> InTheJdk.isIn(low.thread(), "HmacCore"));
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, Runtime.getRuntime().availableProcessors(), 5)) {
        Kit.await("it is held", () -> Kit.isHeld(low.thread()));
      }
    }
  }

  static final class InTheJdk {
    static void aPlatformThreadIsHeldThereAndRunsOnWhenItIsSponsored() throws Exception {
      Thread.currentThread().setPriority(9);
      Random random = new Random(1);
      BigInteger number = new BigInteger(20_000, random);
      String digits = number.toString();
      List<String> words = random.ints(5_000).mapToObj(Integer::toString).toList();

      assertHeldIn("java.math.", () -> number.toString().equals(digits));
      assertHeldIn("TimSort", () -> sortsTo(words, words.stream().sorted().toList()));
      assertHeldIn("java.util.zip.", InTheJdk::compresses);
    }

    @Needs(VIRTUAL_THREADS)
    static void aVirtualThreadYieldsTheOnlyCarrier() {
      Pattern pattern = Pattern.compile("[ab]*c");
      AtomicBoolean begun = new AtomicBoolean();
      AtomicBoolean stop = new AtomicBoolean();
      Kit.Actor low =
          Kit.virtual(
              "low",
              1,
              () ->
                  repeat(
                      () -> {
                        begun.set(true);
                        return !pattern.matcher(TEXT).find();
                      },
                      stop));
      Kit.await("it computes", begun::get);

      Kit.virtual("urgent", 9, () -> stop.set(true)).awaitEnd();
      low.awaitEnd();
    }

    static void nobodyIsHeldInStreamsWhichTheAgentUsesUnderItsLocks() {
      Thread.currentThread().setPriority(9);
      assertNeverHeld(() -> IntStream.range(0, 100_000).boxed().distinct().count() > 0);
    }

    private static void assertNeverHeld(BooleanSupplier work) {
      AtomicBoolean stop = new AtomicBoolean();
      AtomicBoolean begun = new AtomicBoolean();
      BooleanSupplier announced =
          () -> {
            boolean right = work.getAsBoolean();
            begun.set(true);
            return right;
          };
      Kit.Actor low = Kit.platform("low", 1, () -> repeat(announced, stop));
      Kit.await("it computes", begun::get);
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, Runtime.getRuntime().availableProcessors(), 5)) {
        for (int look = 0; look < 100; look++) {
          Kit.sleep(10);
          assertThat(Kit.isHeld(low.thread())).isFalse();
        }
      }
      stop.set(true);
      low.awaitEnd();
    }

    private static void assertHeldIn(String code, BooleanSupplier work) {
      ReentrantLock lock = new ReentrantLock();
      AtomicBoolean stop = new AtomicBoolean();
      Kit.Actor low =
          Kit.platform(
              "low",
              1,
              () -> {
                lock.lock();
                try {
                  repeat(work, stop);
                } finally {
                  lock.unlock();
                }
              });
      Kit.await("the lock is held", lock::isLocked);
      // By then it is past the last poll of the test's own code.
      Kit.await("it computes", () -> isIn(low.thread(), code));
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, Runtime.getRuntime().availableProcessors(), 5)) {
        Kit.await("it is held in " + code, () -> Kit.isHeld(low.thread()));
        stop.set(true);
        lock.lock();
        lock.unlock();
      }
      low.awaitEnd();
    }

    /** The loop is the JDK's, and is already running when its class might get polls. */
    private static void repeat(BooleanSupplier work, AtomicBoolean stop) {
      assertThat(
              Stream.generate(work::getAsBoolean)
                  .takeWhile(unused -> !stop.get())
                  .allMatch(right -> right))
          .isTrue();
    }

    private static boolean isIn(Thread thread, String code) {
      return Stream.of(thread.getStackTrace())
          .anyMatch(frame -> frame.getClassName().contains(code));
    }

    private static boolean sortsTo(List<String> words, List<String> expected) {
      List<String> sorted = new ArrayList<>(words);
      sorted.sort(null);
      return sorted.equals(expected);
    }

    private static boolean compresses() {
      byte[] data = new byte[200_000];
      new Random(1).nextBytes(data);
      try (OutputStream out = new DeflaterOutputStream(OutputStream.nullOutputStream())) {
        out.write(data);
        return true;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
