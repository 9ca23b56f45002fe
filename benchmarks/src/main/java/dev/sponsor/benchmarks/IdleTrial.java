package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.benchmarks.forked.Idle;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The percentage of a core that an idle JVM uses. It reads Linux's count of each thread's
 * nanoseconds, because the portable count moves in steps of 10 ms, which is 1% of a second.
 */
record IdleTrial(List<String> flags, int seconds) implements Row.Work {
  static final String CPU = "cpu";

  private static final Duration SECOND = Duration.ofSeconds(1);

  @Override
  public void run(Samples into) throws IOException, InterruptedException {
    if (!Files.exists(Path.of("/proc/self/schedstat"))) {
      throw new Row.Unavailable("this system has no /proc/self/schedstat");
    }
    Process jvm = Processes.java(flags, Idle.class, List.of(2 * seconds + 10));
    try {
      if (jvm.inputReader(UTF_8).readLine() == null) {
        throw new IOException("the idle JVM did not start");
      }
      Thread.sleep(SECOND);
      Map<Path, Long> before = nanosByThread(jvm);
      for (int i = 0; i < seconds; i++) {
        long start = System.nanoTime();
        Thread.sleep(SECOND);
        Map<Path, Long> after = nanosByThread(jvm);
        long used = 0;
        for (Map.Entry<Path, Long> thread : after.entrySet()) {
          used += thread.getValue() - before.getOrDefault(thread.getKey(), 0L);
        }
        into.add(CPU, 100.0 * used / (System.nanoTime() - start));
        before = after;
      }
    } finally {
      jvm.destroy();
      jvm.waitFor();
    }
  }

  private static Map<Path, Long> nanosByThread(Process jvm) throws IOException {
    Map<Path, Long> nanos = new HashMap<>();
    try (Stream<Path> threads = Files.list(Path.of("/proc", Long.toString(jvm.pid()), "task"))) {
      for (Path thread : threads.toList()) {
        try {
          String counts = Files.readString(thread.resolve("schedstat"));
          nanos.put(thread, Long.parseLong(counts.substring(0, counts.indexOf(' '))));
        } catch (NoSuchFileException expected) {
          // The thread ended after it was listed, as spare compiler threads do.
        }
      }
    }
    return nanos;
  }
}
