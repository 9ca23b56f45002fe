package dev.sponsor.tests.inheritance;

import dev.sponsor.tests.ThreadKind;
import java.util.List;

/** Repeats a check within one scenario, and names the case that fails. */
public final class Cases {
  /** A check of one case. */
  @FunctionalInterface
  public interface Check<T> {
    /** Throws if the case fails. */
    void run(T value) throws Exception;
  }

  private Cases() {}

  /** Checks each value. */
  public static <T> void each(Iterable<T> values, Check<T> check) {
    for (T value : values) {
      try {
        check.run(value);
      } catch (Exception | AssertionError e) {
        throw new AssertionError(value + ": " + e.getMessage(), e);
      }
    }
  }

  /** Checks each primitive. */
  public static void eachPrimitive(Check<Primitive> check) {
    each(List.of(Primitive.values()), check);
  }

  /** Checks each kind of thread. */
  public static void eachKind(Check<ThreadKind> check) {
    each(ThreadKind.available(), check);
  }
}
