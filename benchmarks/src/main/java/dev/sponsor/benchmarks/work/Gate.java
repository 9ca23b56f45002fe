package dev.sponsor.benchmarks.work;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;

/**
 * Holds a JMH fork before each iteration until the runner gives it a turn. The fork writes a byte
 * when it arrives and goes on when it reads one. It is a profiler only to be called at that point.
 */
public final class Gate implements InternalProfiler {
  /** The system property that gives the runner's port on loopback. */
  public static final String PORT = "bench.gate";

  // Opened at the first iteration, because JMH also makes an instance in the runner.
  private @Nullable Socket runner;

  /** Called by JMH. */
  public Gate() {}

  @Override
  public String getDescription() {
    return "waits for the fork's turn";
  }

  @Override
  public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
    try {
      if (runner == null) {
        runner = new Socket(InetAddress.getLoopbackAddress(), Integer.getInteger(PORT));
        runner.setTcpNoDelay(true);
      }
      runner.getOutputStream().write(0);
      if (runner.getInputStream().read() >= 0) {
        return;
      }
    } catch (IOException e) {
      System.err.println("the runner cannot be reached: " + e);
    }
    // The runner has given this fork up, or has died.
    Runtime.getRuntime().halt(1);
  }

  @Override
  public List<Result<?>> afterIteration(
      BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
    return List.of();
  }
}
