package dev.sponsor.agent.fallback;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Two readings of a JVM's platform threads, a moment apart.
 *
 * @param release the JVM's release, such as {@code 21}
 * @param hasVirtualThreads whether it may have any, which no reading shows
 * @param earlier the first reading, by id
 * @param later the second
 * @param unread how many threads the second has left out, because they are so many
 * @param entries the frames that entered some of the monitors that others want
 */
record JvmDump(
    String release,
    boolean hasVirtualThreads,
    Map<Long, ThreadReading> earlier,
    Map<Long, ThreadReading> later,
    int unread,
    Map<HeldMonitor, List<StackTraceElement>> entries) {

  /** A monitor, by the id of its owner and its identity hash. */
  record HeldMonitor(long owner, int identity) {}

  /**
   * The ids of the threads that did not move. A reading is not taken at one instant, so a busy
   * program can seem to have a cycle that never existed. A cycle among these is real.
   */
  Set<Long> still() {
    Set<Long> still = new HashSet<>();
    Set<Long> newOwners = new HashSet<>();
    for (ThreadReading thread : later.values()) {
      ThreadReading before = earlier.get(thread.id());
      if (before != null && thread.hasStoodSince(before)) {
        still.add(thread.id());
        if (!hasSameOwner(thread)) {
          newOwners.add(thread.owner());
        }
      }
    }
    // Each has taken a lock meanwhile, perhaps after it was last read.
    still.removeAll(newOwners);
    return still;
  }

  /** Tells whether what the thread waits for had the same owner in both readings. */
  boolean hasSameOwner(ThreadReading waiter) {
    ThreadReading before = earlier.get(waiter.id());
    return before != null && before.owner() == waiter.owner();
  }

  /**
   * Tells whether the thread with that id is sure to have ended, if it had started by the first.
   */
  boolean hasEnded(long thread) {
    return !later.containsKey(thread)
        && (earlier.containsKey(thread) || !hasVirtualThreads)
        && unread == 0;
  }
}
