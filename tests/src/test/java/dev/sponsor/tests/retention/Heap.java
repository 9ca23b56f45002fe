package dev.sponsor.tests.retention;

import dev.sponsor.tests.Kit;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import javax.management.JMException;
import javax.management.ObjectName;

/**
 * The live objects of this JVM, from its class histogram. {@link Runtime#freeMemory} will not do,
 * because under ZGC it counts whole pages of 2 MB.
 *
 * @param bytes their total size
 * @param top the first rows of the histogram
 */
record Heap(long bytes, String top) {
  private static final Pattern SPACES = Pattern.compile(" +");
  private static final int HEADER_ROWS = 2;
  private static final int TOP_ROWS = 12;
  private static final long FIRST_PAUSE_MILLIS = 50;
  private static final long LONGEST_PAUSE_MILLIS = 400;

  /** Collects the garbage, and measures what is left. */
  static Heap measure() throws JMException {
    System.gc();
    return read();
  }

  /** The histogram collects once more by itself. */
  private static Heap read() throws JMException {
    // G1 may leave dead space in a region, which it then counts as filler objects.
    List<String> rows =
        histogram().lines().filter(row -> !row.contains("jdk.internal.vm.Filler")).toList();
    long bytes = rows.subList(HEADER_ROWS, rows.size() - 1).stream().mapToLong(Heap::bytesOf).sum();
    return new Heap(bytes, String.join("\n", rows.subList(0, HEADER_ROWS + TOP_ROWS)));
  }

  /** How many live objects there are of the class with that name. */
  static long count(String type) {
    try {
      return histogram()
          .lines()
          .map(row -> SPACES.split(row.strip(), -1))
          .filter(row -> row.length > 3 && row[3].equals(type))
          .mapToLong(row -> Long.parseLong(row[1]))
          .sum();
    } catch (JMException e) {
      throw new AssertionError(e);
    }
  }

  /** Collects garbage until the object has gone. */
  static void awaitCollected(String what, Reference<?> object) {
    Kit.await(
        what + " is collected",
        () -> {
          System.gc();
          return object.refersTo(null);
        });
  }

  /** Measures and sleeps until the heap is that small or the time is up. */
  static Heap awaitAtMost(long bytes, Duration patience) throws JMException {
    long deadline = System.nanoTime() + patience.toNanos();
    long pause = FIRST_PAUSE_MILLIS;
    while (true) {
      System.gc();
      // Meanwhile the agent drops its records of what has gone, so the histogram has less to count.
      Kit.sleep(pause);
      Heap heap = read();
      if (heap.bytes <= bytes || System.nanoTime() - deadline > 0) {
        return heap;
      }
      pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
    }
  }

  private static String histogram() throws JMException {
    return (String)
        ManagementFactory.getPlatformMBeanServer()
            .invoke(
                new ObjectName("com.sun.management:type=DiagnosticCommand"),
                "gcClassHistogram",
                new Object[] {new String[0]},
                new String[] {String[].class.getName()});
  }

  /** A row has a rank, a count, a size and a class. */
  private static long bytesOf(String row) {
    return Long.parseLong(SPACES.split(row.strip(), 4)[2]);
  }
}
