package dev.sponsor.sched.placement;

import org.jspecify.annotations.Nullable;

/** A platform thread that may have a core: a carrier, or one of the program's. */
public interface Runner {
  /** The rank of a thread that needs no core. */
  int AT_REST = -1;

  /** All of them. They come and go while they are read. */
  interface All {
    /** How many there are. */
    int count();

    /** The one at that index, if there still is one. */
    @Nullable Runner get(int index);
  }

  /** Where it is. */
  CorePosition position();

  /** The rank of the task that it is running, or {@link #AT_REST}. */
  int runningRank();

  /** Tells whether it has lately computed for long without a poll. */
  boolean isSlowToAnswer();

  /** Tells whether an equal is held that could run in its place. */
  default boolean canBeRelieved() {
    return false;
  }

  /** Lets that equal go now, and has this one stop at its next poll. */
  default void relieve() {}

  /** The thread, until that ends. */
  @Nullable Thread platformThread();
}
