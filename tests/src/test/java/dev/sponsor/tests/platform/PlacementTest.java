package dev.sponsor.tests.platform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sponsor.tests.Internals;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.parallel.Isolated;

/** Threads are moved between cores, and nothing is left of that. */
@EnabledOnOs(OS.LINUX)
@Isolated
@OnEveryJdk
class PlacementTest {
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final Path SELF = Path.of("/proc/thread-self");

  @BeforeAll
  static void threadsCanBeMovedHere() {
    String mask = valueOf("Cpus_allowed", read(SELF.resolve("status"))).replace(",", "");
    assumeTrue(
        CORES > 1 && new BigInteger(mask, 16).bitCount() == CORES, "one core, or a CPU limit");
    assumeTrue(
        System.getenv("INVOCATION_ID") == null
            || valueOf("Seccomp", read(SELF.resolve("status"))).equals("0"),
        "a filtered service");
  }

  @TestFactory
  Stream<DynamicTest> byDefault() {
    return Scenarios.run(Jvm.withAgent("inversion=1h"), Moved.class);
  }

  @TestFactory
  Stream<DynamicTest> withNativeCallsOff() {
    return Scenarios.run(Jvm.withAgent("inversion=1h", "native=off"), Unmoved.class);
  }

  @TestFactory
  Stream<DynamicTest> withNoDirectMemory() {
    return Scenarios.run(
        Jvm.withAgent("inversion=1h").flags("-XX:MaxDirectMemorySize=1"), NoDirectMemory.class);
  }

  static final class NoDirectMemory {
    static void theCallsToLinuxNeedNone() {
      try (Kit.Hogs low = Kit.hogs(ThreadKind.PLATFORM, 2 * CORES, 1)) {
        Kit.platform("urgent", 10, Moved::jobsUntilLinked).awaitEnd();
      }
      assertThat(isLinked()).isTrue();
    }
  }

  static final class Moved {
    static void anUrgentThreadHasItsCoreToItselfBesideNativeCode() {
      for (ThreadKind kind : ThreadKind.available()) {
        try (Compressors low = new Compressors(kind, () -> {})) {
          AtomicInteger alone = new AtomicInteger();
          Kit.start(
                  kind,
                  "urgent",
                  10,
                  () -> {
                    jobsUntilLinked();
                    for (int job = 0; job < 100; job++) {
                      job(
                          () ->
                              alone.addAndGet(
                                  low.isAnyOn(coreOf(read(SELF.resolve("stat")))) ? 0 : 1));
                    }
                  })
              .awaitEnd();
          // With a low thread on every core and none moved, it is hardly ever alone.
          assertThat(alone).hasValueGreaterThan(50);
        }
      }
    }

    static void whatAMovedThreadStartsMayUseEveryCore() {
      String all = allowed();
      Set<String> seen = ConcurrentHashMap.newKeySet();
      AtomicInteger children = new AtomicInteger();
      Kit.Body between =
          () -> {
            ThreadKind.PLATFORM.start(() -> seen.add(allowed()));
            if (children.incrementAndGet() % 10 == 0) {
              Process child = new ProcessBuilder("cat", "/proc/self/status").start();
              seen.add(
                  valueOf(
                      "Cpus_allowed",
                      new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8)));
            }
          };
      try (Compressors low = new Compressors(ThreadKind.PLATFORM, between)) {
        Kit.platform(
                "urgent",
                10,
                () -> {
                  jobsUntilLinked();
                  for (int until = children.get() + 100; children.get() < until; ) {
                    job(() -> {});
                  }
                })
            .awaitEnd();
        for (Path thread : low.threads) {
          Kit.await(
              "it is unconfined",
              () -> valueOf("Cpus_allowed", read(thread.resolve("status"))).equals(all));
        }
      }
      assertThat(seen).containsExactly(all);
    }

    private static void jobsUntilLinked() {
      while (!isLinked()) {
        job(() -> {});
      }
    }
  }

  static final class Unmoved {
    static void theSystemAloneChoosesTheCores() {
      try (Compressors low = new Compressors(ThreadKind.PLATFORM, () -> {})) {
        Kit.platform("urgent", 10, () -> IntStream.range(0, 400).forEach(unused -> job(() -> {})))
            .awaitEnd();
      }
      assertThat(isLinked()).isFalse();
    }
  }

  /** Low threads that spend milliseconds at a time in native code. */
  private static final class Compressors implements AutoCloseable {
    final Set<Path> threads = ConcurrentHashMap.newKeySet();
    private final List<Kit.Actor> actors = new ArrayList<>();
    private volatile boolean closed;

    Compressors(ThreadKind kind, Kit.Body between) {
      byte[] text = new byte[100_000];
      Random random = new Random(1);
      for (int i = 0; i < text.length; i++) {
        text[i] = (byte) random.nextInt(8);
      }
      for (int i = 0; i < 2 * CORES; i++) {
        actors.add(Kit.start(kind, "low", 1, () -> compress(text, between)));
      }
    }

    private void compress(byte[] text, Kit.Body between) throws Exception {
      byte[] output = new byte[text.length];
      Deflater deflater = new Deflater();
      try {
        while (!closed) {
          threads.add(SELF.toRealPath());
          deflater.reset();
          deflater.setInput(text);
          deflater.finish();
          assertThat(deflater.deflate(output)).isPositive();
          between.run();
        }
      } finally {
        deflater.end();
      }
    }

    /**
     * Tells whether one of them, or a carrier of theirs that is not the caller's, can run there.
     */
    boolean isAnyOn(int core) {
      String own = read(SELF.resolve("stat")).split(" ", 2)[0];
      return threads.stream()
          .filter(thread -> !thread.endsWith(own))
          .map(thread -> read(thread.resolve("stat")))
          .anyMatch(stat -> stat.contains(") R ") && coreOf(stat) == core);
    }

    @Override
    public void close() {
      closed = true;
      actors.forEach(Kit.Actor::awaitEnd);
    }
  }

  private static void job(Runnable first) {
    LockSupport.parkNanos(5_000_000);
    long end = System.nanoTime() + 1_500_000;
    first.run();
    Kit.spinUntil(() -> System.nanoTime() - end > 0);
  }

  private static boolean isLinked() {
    return Internals.ask("dev.sponsor.sched.placement.CorePosition", "isLinked");
  }

  private static String allowed() {
    return valueOf("Cpus_allowed", read(SELF.resolve("status")));
  }

  private static int coreOf(String stat) {
    return Integer.parseInt(stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[36]);
  }

  private static String valueOf(String key, String status) {
    return status
        .lines()
        .filter(line -> line.startsWith(key + ":"))
        .map(line -> line.substring(key.length() + 1).trim())
        .findFirst()
        .orElse("");
  }

  /** Empty for a thread that has ended. */
  private static String read(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException ended) {
      return "";
    }
  }
}
