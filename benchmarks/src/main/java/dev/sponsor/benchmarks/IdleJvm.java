package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.benchmarks.forked.Idle;
import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The percentage of a core that an idle JVM uses. It reads Linux's count of each thread's
 * nanoseconds, because the portable count moves in steps of 10 ms, which is 1% of a second. The
 * contenders idle side by side, so that their waits overlap and their windows are the same.
 */
final class IdleJvm implements Row.Turns {
  static final String CPU = "cpu";

  private static final Duration SECOND = Duration.ofSeconds(1);

  /** The compilers are quiet in a second in which they use less than this. */
  private static final Duration QUIET_COMPILERS = Duration.ofMillis(1);

  private final Process jvm;
  private final Duration window;
  private final Samples into;
  private int settleSecondsLeft;
  private Reading last;
  private @Nullable Reading opening;

  /** The CPU time of some threads, by their directories in /proc. */
  private record Reading(long at, Map<Path, Long> nanos) {
    long nanosSince(Reading earlier) {
      return nanos.entrySet().stream()
          .mapToLong(thread -> thread.getValue() - earlier.nanos.getOrDefault(thread.getKey(), 0L))
          .sum();
    }
  }

  /** Starts the JVM, which gets as long as the window for its compilers to go quiet. */
  IdleJvm(Jdk jdk, List<String> flags, int seconds, Samples into) throws IOException {
    if (!Files.exists(Path.of("/proc/self/schedstat"))) {
      throw new Row.Unavailable("this system has no /proc/self/schedstat");
    }
    this.into = into;
    window = Duration.ofSeconds(seconds);
    settleSecondsLeft = seconds;
    jvm = Processes.java(jdk, flags, Idle.class, List.of());
    if (jvm.inputReader(UTF_8).readLine() == null) {
      throw new IOException("the idle JVM did not start");
    }
    last = read(IdleJvm::isCompiler);
  }

  @Override
  public boolean waitsFrozen() {
    return false;
  }

  @Override
  public boolean warmUp() throws IOException, InterruptedException {
    sleep(last, SECOND);
    Reading now = read(IdleJvm::isCompiler);
    boolean compiled = now.nanosSince(last) > QUIET_COMPILERS.toNanos();
    last = now;
    return compiled && --settleSecondsLeft > 0;
  }

  /** Opens the window in the first turn, and closes it in the second. */
  @Override
  public boolean measure() throws IOException, InterruptedException {
    if (opening == null) {
      opening = read(unused -> true);
      return true;
    }
    sleep(opening, window);
    Reading closing = read(unused -> true);
    into.add(CPU, 100.0 * closing.nanosSince(opening) / (closing.at - opening.at));
    return false;
  }

  @Override
  public void close() throws IOException, InterruptedException {
    jvm.getOutputStream().close();
    jvm.waitFor();
  }

  private static void sleep(Reading since, Duration time) throws InterruptedException {
    Thread.sleep(time.minusNanos(System.nanoTime() - since.at));
  }

  // Linux keeps the first 15 characters of a name such as "C2 CompilerThread0".
  private static boolean isCompiler(String threadName) {
    return threadName.contains("Compiler");
  }

  private Reading read(Predicate<String> byName) throws IOException {
    Map<Path, Long> nanos = new HashMap<>();
    try (Stream<Path> threads = Files.list(Path.of("/proc", Long.toString(jvm.pid()), "task"))) {
      for (Path thread : threads.toList()) {
        try {
          if (byName.test(Files.readString(thread.resolve("comm")))) {
            String counts = Files.readString(thread.resolve("schedstat"));
            nanos.put(thread, Long.parseLong(counts.substring(0, counts.indexOf(' '))));
          }
        } catch (IOException e) {
          // A thread may end after it is listed, as spare compiler threads do.
          if (Files.exists(thread)) {
            throw e;
          }
        }
      }
    }
    if (!jvm.isAlive()) {
      throw new IOException("the idle JVM ended with status " + jvm.exitValue());
    }
    return new Reading(System.nanoTime(), nanos);
  }
}
