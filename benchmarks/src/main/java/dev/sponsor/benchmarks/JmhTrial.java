package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.benchmarks.work.Kind;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * One JMH fork of one benchmark.
 *
 * @param benchmark the class's simple name and the method, such as {@code Kernels.recursion}
 */
record JmhTrial(
    String benchmark,
    Kind kind,
    List<String> flags,
    int warmUpMillis,
    int sampleMillis,
    int samples)
    implements Row.Trial {
  static final String TIME = "time";
  static final String ALLOCATION = "allocation";

  /** Several, so that the last ones enter JMH's loop compiled as a whole. */
  private static final int WARM_UP_ITERATIONS = 4;

  @Override
  public void run(Samples into) throws IOException {
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    PrintStream stream = new PrintStream(log, true, UTF_8);
    Runner runner =
        new Runner(options(), OutputFormatFactory.createFormatInstance(stream, VerboseMode.NORMAL));
    try {
      for (BenchmarkResult fork : runner.runSingle().getBenchmarkResults()) {
        fork.getIterationResults().forEach(iteration -> add(iteration, into));
      }
    } catch (RunnerException | IllegalStateException e) {
      throw new IOException("JMH failed:\n" + log.toString(UTF_8), e);
    }
    log.toString(UTF_8)
        .lines()
        .filter(line -> line.contains("[sponsor]"))
        .forEach(System.err::println);
  }

  private static void add(IterationResult iteration, Samples into) {
    into.add(TIME, iteration.getPrimaryResult().getScore());
    Result<?> bytes = iteration.getSecondaryResults().get("gc.alloc.rate.norm");
    if (bytes != null) {
      into.add(ALLOCATION, bytes.getScore());
    }
  }

  private Options options() {
    List<String> all = new ArrayList<>();
    // A small young generation is reused at once; a large one would be measured as page faults.
    all.addAll(List.of("-Xms256m", "-Xmx256m", "-Xmn64m", "-XX:+AlwaysPreTouch"));
    all.addAll(List.of(kind.flag(), "-Djmh.executor=" + kind.name()));
    all.addAll(flags);
    return new OptionsBuilder()
        .include(Pattern.quote("." + benchmark) + "$")
        .forks(1)
        .jvmArgs(all.toArray(String[]::new))
        .warmupIterations(WARM_UP_ITERATIONS)
        .warmupTime(TimeValue.milliseconds(warmUpMillis / WARM_UP_ITERATIONS))
        .measurementIterations(samples)
        .measurementTime(TimeValue.milliseconds(sampleMillis))
        .addProfiler(GCProfiler.class)
        .shouldFailOnError(true)
        .build();
  }
}
