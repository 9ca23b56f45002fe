package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.benchmarks.work.Gate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.VerboseMode;

/** A live JMH fork, which runs one iteration in each turn and waits at its {@link Gate} between. */
final class JmhFork implements Row.Turns {
  static {
    // JMH's lock file keeps two runs from disturbing each other, which the turns do here.
    System.setProperty("jmh.ignoreLock", "true");
  }

  private final ByteArrayOutputStream log = new ByteArrayOutputStream();
  private final Samples into;
  private final FutureTask<RunResult> jmh;
  private final Thread host;
  private final Socket gate;
  private int warmUpsLeft = JmhTrial.WARM_UPS;

  /** Starts the fork and waits until it is at its gate. */
  JmhFork(JmhTrial trial, Samples into) throws IOException, InterruptedException {
    this.into = into;
    ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    Runner runner =
        new Runner(
            trial.options(server.getLocalPort()),
            OutputFormatFactory.createFormatInstance(
                new PrintStream(log, true, UTF_8), VerboseMode.NORMAL));
    jmh =
        new FutureTask<>(
            () -> {
              // Closing it ends the wait below for a fork that dies before it connects.
              try (server) {
                return runner.runSingle();
              }
            });
    host = Thread.ofPlatform().daemon().start(jmh);
    try (server) {
      gate = server.accept();
      gate.setTcpNoDelay(true);
      gate.getInputStream().skipNBytes(1);
    } catch (IOException e) {
      host.join();
      throw failure(e);
    }
  }

  @Override
  public boolean warmUp() throws IOException, InterruptedException {
    if (!iterate()) {
      host.join();
      throw failure(new IOException("the fork ended in its warm-up"));
    }
    return --warmUpsLeft > 0;
  }

  @Override
  public boolean measure() throws IOException, InterruptedException {
    if (iterate()) {
      return true;
    }
    try {
      for (BenchmarkResult fork : jmh.get().getBenchmarkResults()) {
        for (IterationResult iteration : fork.getIterationResults()) {
          add(iteration);
        }
      }
    } catch (ExecutionException e) {
      throw failure(e);
    }
    log.toString(UTF_8)
        .lines()
        .filter(line -> line.contains("[sponsor]"))
        .forEach(System.err::println);
    return false;
  }

  @Override
  public void close() throws IOException, InterruptedException {
    gate.close();
    host.join();
  }

  /** Returns whether the fork came back to the gate; if not, it has ended, well or badly. */
  private boolean iterate() throws IOException {
    try {
      gate.getOutputStream().write(0);
      return gate.getInputStream().read() >= 0;
    } catch (SocketException reset) {
      return false;
    }
  }

  private void add(IterationResult iteration) throws IOException {
    Result<?> bytes = iteration.getSecondaryResults().get("gc.alloc.rate.norm");
    if (bytes == null) {
      throw new IOException("JMH's GC profiler gave no figure for allocation");
    }
    into.add(JmhTrial.TIME, iteration.getPrimaryResult().getScore());
    into.add(JmhTrial.ALLOCATION, bytes.getScore());
  }

  private IOException failure(Exception cause) {
    return new IOException("JMH failed:\n" + log.toString(UTF_8), cause);
  }
}
