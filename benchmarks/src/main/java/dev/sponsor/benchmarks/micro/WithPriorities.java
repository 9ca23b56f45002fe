package dev.sponsor.benchmarks.micro;

import dev.sponsor.benchmarks.work.Background;
import dev.sponsor.benchmarks.work.HomeCore;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The base of every benchmark: average time, with the background threads running. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public abstract class WithPriorities {
  /** The system property that, if true, leaves the background threads out. */
  public static final String ONE_PRIORITY = "bench.one-priority";

  /** Puts two more priorities in use, which arms the agent's polls before the warm-up. */
  @Setup
  public void startBackground() {
    if (Boolean.getBoolean(ONE_PRIORITY)) {
      Background.requireExpectedAgent();
    } else {
      Background.start();
    }
  }

  /** Runs on the benchmark's thread, before the clock starts. */
  @Setup(Level.Iteration)
  public void goHome() {
    HomeCore.visit();
  }
}
