package dev.sponsor.tests.hazards;

import static dev.sponsor.tests.hazards.Printed.QUIET_MILLIS;
import static dev.sponsor.tests.hazards.Printed.STALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.RunningJvm;
import dev.sponsor.tests.ThreadKind;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Inversions, busy waits and stayed holders. Each takes over the cores, and so gets a JVM. */
@Isolated
@OnEveryJdk
class PriorityHazardsTest {
  private static final String STAGED = "staged";
  private static final String ONE_CORE = "-XX:ActiveProcessorCount=1";

  @ParameterizedTest
  @CsvSource({"priority,VIRTUAL", "priority,PLATFORM", "observe,VIRTUAL", "observe,PLATFORM"})
  void holderKeptOffTheCpuIsAnInversion(String mode, ThreadKind threads) {
    assumeTrue(ThreadKind.available().contains(threads));
    try (RunningJvm jvm = start(mode, "inversion", threads)) {
      assertThat(only(jvm, "inversion"))
          .containsPattern("\"urgent\" \\(priority 9\\) waited on \"low\" \\(priority 1\\)")
          .containsPattern("kept off the CPU for \\d+")
          .containsPattern("\"urgent\" waits for .* at .*PriorityHazardsTest.java:\\d+");
      jvm.send("stop");
      jvm.awaitStderr("[sponsor] resolved inversion: ");
    }
  }

  @ParameterizedTest
  @CsvSource({"inherit,VIRTUAL", "inherit,PLATFORM", "observe,VIRTUAL"})
  void spinningOverStarvedThreadIsBusyWait(String mode, ThreadKind threads) {
    assumeTrue(ThreadKind.available().contains(threads));
    try (RunningJvm jvm = start(mode, "spin", threads)) {
      assertThat(only(jvm, "busy-wait"))
          .contains("\"urgent\" (priority 9) has spun", "\"low\" (priority 1) starves")
          .containsPattern("spins at .*Stage.spin\\(PriorityHazardsTest.java:\\d+");
    }
  }

  @ParameterizedTest
  @CsvSource({"inherit,sponsorship has rescued it", "priority,no sponsorship rescues it"})
  void stayedHolderIsReportedWithItsRescue(String mode, String rescue) {
    try (RunningJvm jvm = start(mode, "stayedHolder", ThreadKind.VIRTUAL)) {
      assertThat(only(jvm, "stayed-holder")).contains("\"live\" needs", "\"stayed\"", rescue);
    }
  }

  @ParameterizedTest
  @CsvSource({"inherit,inversion", "inherit,compute", "priority,sleepingHolder"})
  void nearMissDrawsNothing(String mode, String stage) {
    assertSilent(start(mode, stage, ThreadKind.VIRTUAL));
  }

  @Test
  void producerThatIsStayedUntilWantedDrawsNothing() {
    assertSilent(start("inherit", "stayedProducer", ThreadKind.VIRTUAL));
  }

  private static RunningJvm start(String mode, String stage, ThreadKind threads) {
    String hogs = String.valueOf(Math.min(3 * Runtime.getRuntime().availableProcessors(), 256));
    return Jvm.withAgent(STALL, "mode=" + mode, "thread.lazy=0")
        .flags(ONE_CORE)
        .main(Stage.class, stage, threads.name(), hogs)
        .start();
  }

  private static String only(RunningJvm jvm, String kind) {
    List<String> hazards = Printed.hazards(jvm.awaitStderr("[sponsor] hazard "));
    assertThat(hazards).singleElement().asString().startsWith("[sponsor] hazard " + kind + ": ");
    return hazards.get(0);
  }

  private static void assertSilent(RunningJvm started) {
    try (RunningJvm jvm = started) {
      jvm.awaitStdout(STAGED);
      Kit.sleep(QUIET_MILLIS);
      assertThat(jvm.stderr()).doesNotContain("hazard", "error");
    }
  }

  /** Its arguments are what to stage, the kind of thread, and how many it takes to hog the CPU. */
  static final class Stage {
    private static final ReentrantLock LOCK = new ReentrantLock();
    private static volatile boolean stopped;
    private static volatile long result;

    public static void main(String[] args) throws Exception {
      ThreadKind kind = ThreadKind.valueOf(args[1]);
      switch (args[0]) {
        case "inversion" -> inversion(kind, Integer.parseInt(args[2]));
        case "spin" -> starve(kind, Stage::spin);
        case "compute" -> starve(kind, Stage::compute);
        case "stayedHolder" -> stayedHolder(kind);
        case "sleepingHolder" -> {
          hold(kind, "low", 1, Cast::linger);
          Kit.start(kind, "urgent", 9, LOCK::lock).awaitBlocked();
          Kit.start(kind, "hog", 5, Stage::compute);
        }
        default -> {
          var lazy = Backports.threadPerTask(kind.named("lazy"));
          var future = CompletableFuture.runAsync(Stage::compute, lazy);
          Kit.start(kind, "live", 5, future::join);
        }
      }
      System.out.println(STAGED);
      int unused = System.in.read();
      stopped = true;
      Cast.linger();
    }

    private static void inversion(ThreadKind kind, int hogs) {
      boolean virtual = kind == ThreadKind.VIRTUAL;
      hold(kind, "low", 1, virtual ? Stage::computeAndYield : Stage::compute);
      Kit.start(kind, "urgent", 9, () -> LOCK.lock()).awaitBlocked();
      for (int i = 0; i < hogs; i++) {
        Kit.start(kind, "hog", 5, Stage::compute);
      }
    }

    private static void starve(ThreadKind kind, Kit.Body urgent) {
      Kit.start(kind, "low", 1, Stage::computeAndYield);
      Kit.start(kind, "urgent", 9, urgent);
    }

    private static void stayedHolder(ThreadKind kind) {
      Sponsor.stay(hold(kind, "stayed", 5, Stage::compute).thread());
      Kit.start(kind, "live", 5, () -> LOCK.lock());
    }

    private static Kit.Actor hold(ThreadKind kind, String name, int priority, Kit.Body body) {
      Kit.Actor holder =
          Kit.start(
              kind,
              name,
              priority,
              () -> {
                LOCK.lock();
                try {
                  body.run();
                } finally {
                  LOCK.unlock();
                }
              });
      Kit.await("the lock is held", LOCK::isLocked);
      return holder;
    }

    private static void spin() {
      while (!stopped) {
        Thread.onSpinWait();
      }
    }

    private static void compute() {
      long hash = 1;
      while (!stopped) {
        hash = 31 * hash + 7;
      }
      result = hash;
    }

    /** The JDK's scheduler takes no carrier from a thread that does not give it up. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Nobody reads the result.
    private static void computeAndYield() {
      while (!stopped) {
        result = result + 1;
        Thread.yield();
      }
    }
  }
}
