package dev.sponsor.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs work under a CPU limit, as a container would. It needs root, and cgroup version 1. */
record LimitedTrial(double cores, Row.Work work) implements Row.Work {
  private static final int PERIOD_MICROS = 100_000;

  /** This process moves into the group, so that its child is there from the start. */
  @Override
  public void run(Samples into) throws IOException, InterruptedException {
    Path own;
    Path group;
    try {
      own = ownGroup();
      group = Files.createTempDirectory(own, "sponsor-bench");
    } catch (IOException e) {
      throw new Row.Unavailable("no control group can be made: " + e.getMessage());
    }
    try {
      Files.writeString(group.resolve("cpu.cfs_period_us"), Integer.toString(PERIOD_MICROS));
      Files.writeString(
          group.resolve("cpu.cfs_quota_us"), Long.toString(Math.round(cores * PERIOD_MICROS)));
      Files.writeString(group.resolve("cgroup.procs"), "0");
      work.run(into);
    } finally {
      Files.writeString(own.resolve("cgroup.procs"), "0");
      Files.delete(group);
    }
  }

  private static Path ownGroup() throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/self/cgroup"))) {
      if (line.matches("\\d+:(.*,)?cpu(,.*)?:.*")) {
        return Path.of("/sys/fs/cgroup/cpu" + line.substring(line.indexOf('/')));
      }
    }
    throw new IOException("the system has no cpu controller of version 1");
  }
}
