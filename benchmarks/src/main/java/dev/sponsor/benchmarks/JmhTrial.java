package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.work.Gate;
import dev.sponsor.benchmarks.work.HomeCore;
import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/**
 * One JMH fork of one benchmark.
 *
 * @param benchmark the class's simple name and the method, such as {@code Kernels.recursion}
 */
record JmhTrial(Jdk jdk, String benchmark, Kind kind, List<String> flags, Effort.Pace pace)
    implements Row.Trial {
  static final String TIME = "time";
  static final String ALLOCATION = "allocation";

  /** Several, so that the last ones enter JMH's loop compiled as a whole. */
  static final int WARM_UPS = 4;

  @Override
  public Row.Turns start(Samples into) throws IOException, InterruptedException {
    return new JmhFork(this, into);
  }

  Options options(int gatePort) {
    List<String> all = new ArrayList<>();
    // A small young generation is reused at once; a large one would be measured as page faults.
    all.addAll(List.of("-Xms128m", "-Xmx128m", "-Xmn64m", "-XX:+AlwaysPreTouch"));
    if (HomeCore.ON_LINUX) {
      // Touching the heap in small pages would take a third of a short fork's start-up.
      all.add("-XX:+UseTransparentHugePages");
    }
    all.addAll(List.of(kind.flag(), "-Djmh.executor=" + kind.name()));
    all.addAll(List.of("-D" + Gate.PORT + "=" + gatePort, "--enable-native-access=ALL-UNNAMED"));
    all.addAll(flags);
    return new OptionsBuilder()
        .include(Pattern.quote("." + benchmark) + "$")
        .forks(1)
        .jvm(jdk.java())
        .jvmArgs(all.toArray(String[]::new))
        .warmupIterations(WARM_UPS)
        .warmupTime(TimeValue.milliseconds(pace.warmUpMillis() / WARM_UPS))
        .measurementIterations(pace.turns())
        .measurementTime(TimeValue.milliseconds(pace.turnMillis()))
        .addProfiler(Gate.class)
        .addProfiler(GCProfiler.class)
        .shouldFailOnError(true)
        .build();
  }
}
