package dev.sponsor.backport;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** What lists have only from Java 21. */
public final class Lists {
  private Lists() {}

  /** The last element of a list that has one. */
  public static <T> T last(List<T> list) {
    return list.get(list.size() - 1);
  }

  /** Removes and returns it. */
  public static <T> T removeLast(List<T> list) {
    return list.remove(list.size() - 1);
  }

  /** A copy in the opposite order. */
  public static <T> List<T> reversed(List<T> list) {
    List<T> copy = new ArrayList<>(list);
    Collections.reverse(copy);
    return copy;
  }
}
