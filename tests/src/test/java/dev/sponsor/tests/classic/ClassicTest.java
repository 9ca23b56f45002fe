package dev.sponsor.tests.classic;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.Kit.spinUntil;
import static dev.sponsor.tests.api.Tasks.factory;
import static dev.sponsor.tests.api.Tasks.kind;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.demo.classic.Problem;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.ThreadKind;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs every classic problem. {@code -Dseeds=N} tries more seeds than the usual two. */
@Isolated
class ClassicTest {
  private static final int SEEDS = Integer.getInteger("seeds", 2);

  @Test
  @Needs(VIRTUAL_THREADS)
  void withoutTheAgent() {
    Jvm.Result result = Jvm.withoutAgent().main(Problem.class).run().assertSuccess();

    assertThat(result.stdout().lines()).hasSameSizeAs(Problem.values());
  }

  @TestFactory
  Stream<DynamicTest> underRandomPrioritiesAndHogs() {
    return Stream.of("virtual", "platform", "mixed")
        .map(kind -> DynamicTest.dynamicTest(kind, () -> runAll(kind)));
  }

  private static void runAll(String kind) {
    Jvm.Result result =
        Jvm.withAgent("stall=1s")
            .timeout(Duration.ofSeconds(30L * SEEDS))
            .main(UnderLoad.class, kind, Integer.toString(SEEDS))
            .run()
            .assertSuccess();

    assertThat(result.stdout().lines()).hasSize(SEEDS * Problem.values().length);
    assertThat(result.stderr()).as(result.toString()).doesNotContain("[sponsor]");
  }

  static final class UnderLoad {
    /** Hogs may starve a low task for as long as they run, which must be well short of a stall. */
    private static final Duration HOGGING = Duration.ofMillis(100);

    public static void main(String[] args) throws InterruptedException {
      for (int seed = 1; seed <= Integer.parseInt(args[1]); seed++) {
        for (Problem problem : Problem.values()) {
          System.out.println(problem + " with seed " + seed);
          run(problem, args[0], 100L * seed + problem.name().hashCode());
        }
      }
    }

    private static void run(Problem problem, String kind, long seed) throws InterruptedException {
      ThreadFactory factory = withRandomPriorities(kind, new Random(seed));
      var solved = new AtomicBoolean();
      long begun = System.nanoTime();
      Runnable hog =
          () -> spinUntil(() -> solved.get() || System.nanoTime() - begun > HOGGING.toNanos());
      List<Thread> hogs =
          Stream.generate(() -> factory.newThread(hog))
              .limit(2L * Runtime.getRuntime().availableProcessors())
              .toList();
      hogs.forEach(Thread::start);
      problem.run(factory, seed);
      solved.set(true);
      for (Thread thread : hogs) {
        thread.join();
      }
    }

    private static ThreadFactory withRandomPriorities(String kind, Random random) {
      return task -> {
        boolean virtual = kind.equals("mixed") ? random.nextBoolean() : kind.equals("virtual");
        Thread thread = (virtual ? ThreadKind.VIRTUAL : ThreadKind.PLATFORM).newThread(task);
        thread.setPriority(1 + random.nextInt(10));
        return thread;
      };
    }
  }
}
