package dev.sponsor.model;

import dev.sponsor.backport.Lists;
import dev.sponsor.heap.WeakIndex;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the source lines that one loader's rewritten code reports, so that a hook only stores an
 * int. Numbers are unique in the JVM, and are dealt out in blocks that only this object keeps
 * alive.
 */
public final class Sites {
  /** The number that stands for no known line. */
  public static final int UNKNOWN = 0;

  private static final int BLOCK = 64;
  private static final WeakIndex<@Nullable String[]> BLOCKS =
      new WeakIndex<>(Integer.MAX_VALUE / BLOCK);

  // Guarded by this object's monitor.
  private final Map<String, Integer> numbers = new HashMap<>();
  private final List<@Nullable String[]> blocks = new ArrayList<>();
  private int latest;

  Sites() {}

  /** Numbers a line written as in a stack trace: {@code com.acme.Shop.pay(Shop.java:88)}. */
  public synchronized int number(String line) {
    Integer known = numbers.get(line);
    if (known != null) {
      return known;
    }
    if (blocks.isEmpty() || latest % BLOCK == BLOCK - 1) {
      @Nullable String[] block = new String[BLOCK];
      int first = BLOCKS.add(block) * BLOCK;
      blocks.add(block);
      latest = first;
    } else {
      latest++;
    }
    Lists.last(blocks)[latest % BLOCK] = line;
    numbers.put(line, latest);
    return latest;
  }

  /** A frame's line, written as in a stack trace but without its module or loader. */
  public static String lineOf(StackTraceElement frame) {
    String file = frame.getFileName() == null ? "Unknown Source" : frame.getFileName();
    String line = frame.getLineNumber() > 0 ? ":" + frame.getLineNumber() : "";
    return frame.getClassName() + "." + frame.getMethodName() + "(" + file + line + ")";
  }

  /** The line with that number. Null for {@link #UNKNOWN}, or if its class has been unloaded. */
  public static @Nullable String line(int site) {
    @Nullable String[] block = site == UNKNOWN ? null : BLOCKS.get(site / BLOCK);
    return block == null ? null : block[site % BLOCK];
  }
}
