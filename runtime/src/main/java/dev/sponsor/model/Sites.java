package dev.sponsor.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Numbers the source lines that rewritten code reports, so that a hook only stores an int. */
public final class Sites {
  /** The number that stands for no known line. */
  public static final int UNKNOWN = 0;

  private static final Map<String, Integer> NUMBERS = new HashMap<>();
  private static final List<String> LINES = new ArrayList<>();

  private Sites() {}

  /** Numbers a line written as in a stack trace: {@code com.acme.Shop.pay(Shop.java:88)}. */
  public static synchronized int number(String line) {
    Integer known = NUMBERS.get(line);
    if (known != null) {
      return known;
    }
    LINES.add(line);
    NUMBERS.put(line, LINES.size());
    return LINES.size();
  }

  /** A frame's line, written as in a stack trace but without its module or loader. */
  public static String lineOf(StackTraceElement frame) {
    String file = frame.getFileName() == null ? "Unknown Source" : frame.getFileName();
    String line = frame.getLineNumber() > 0 ? ":" + frame.getLineNumber() : "";
    return frame.getClassName() + "." + frame.getMethodName() + "(" + file + line + ")";
  }

  /** The line with that number, or null for {@link #UNKNOWN}. */
  public static synchronized @Nullable String line(int site) {
    return site == UNKNOWN ? null : LINES.get(site - 1);
  }
}
