package dev.sponsor.heap;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A set, in the order of insertion, that gives its room back after a burst. Callers hold the
 * guard's monitor.
 */
public class TrimmedSet<T> extends Trimmable implements Iterable<T> {
  /** Whose monitor guards it. */
  protected final Object guard;

  Map<Object, T> elements = new LinkedHashMap<>();
  private int mostElements;

  /** An empty set that is guarded by that object's monitor. */
  public TrimmedSet(Object guard) {
    this.guard = guard;
  }

  /** What the element is found by. */
  protected Object keyOf(T element) {
    return element;
  }

  /** Adds an element. Returns false if one with its key was there. */
  public boolean add(T element) {
    boolean added = elements.put(keyOf(element), element) == null;
    mostElements = Math.max(mostElements, elements.size());
    grewTo(mostElements);
    return added;
  }

  /** Removes and returns the element with that key, if there is one. */
  public final @Nullable T remove(Object key) {
    return elements.remove(key);
  }

  /** How many elements there are. */
  public final int size() {
    return elements.size();
  }

  /** The elements as they are now. */
  public final List<T> copy() {
    return new ArrayList<>(elements.values());
  }

  @Override
  public final Iterator<T> iterator() {
    return elements.values().iterator();
  }

  @Override
  protected int trim() {
    synchronized (guard) {
      if (elements.size() < mostElements / 4) {
        elements = new LinkedHashMap<>(elements);
        mostElements = elements.size();
      }
      return mostElements;
    }
  }
}
