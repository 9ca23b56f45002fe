package dev.sponsor;

import org.jspecify.annotations.Nullable;

/**
 * The API's only way to the agent. The bodies here are the behaviour without it: as this class
 * loads, the agent replaces each with a call to its hook of the same name and descriptor. Callers
 * validate arguments, so that bad ones fail alike with and without the agent.
 */
@SuppressWarnings("unused") // The parameters are for the bodies that the agent supplies.
final class Agent {
  private Agent() {}

  static boolean isPresent() {
    return false;
  }

  static int basePriority(Thread thread) {
    return Thread.NORM_PRIORITY;
  }

  /** Brings the model up to date first, so the answer is exact and a little slow. */
  static int effectivePriority(Thread thread) {
    return Thread.NORM_PRIORITY;
  }

  /** Pushes a base priority, 0 to 10, that beats rules and {@code setPriority}. */
  static void enterPriority(int priority) {}

  static void exitPriority() {}

  /** A stayed thread has base priority 0 whatever else is set. Works before the thread starts. */
  static void setStayed(Thread thread, boolean stayed) {}

  /** Counted: the current thread's effective priority is at least its highest ceiling. */
  static void raiseCeiling(int ceiling) {}

  static void dropCeiling(int ceiling) {}

  /** The policy is 0 for all, 1 for any and 2 for max-priority. */
  static Object newSponsorClass(int policy) {
    return new Object();
  }

  /** A class is a set, and threads that have ended drop out of it. */
  static void addMember(Object sponsorClass, Thread thread) {}

  static void removeMember(Object sponsorClass, Thread thread) {}

  /**
   * Whoever waits, now or later, on this {@code Semaphore} or {@code CompletableFuture} sponsors
   * the class. Null leaves it to the agent to work out whom they sponsor.
   */
  static void direct(Object synchronizer, @Nullable Object sponsorClass) {}

  /**
   * Nestable. Until {@link #endAtomic}, the current thread is neither preempted nor stayed while it
   * is runnable. Its effective priority, which it lends and is admitted by, does not change.
   */
  static void beginAtomic() {}

  /** Gives way at once if the thread should. */
  static void endAtomic() {}

  /** Gives way if asked to. The API's classes get no inserted polls. */
  static void poll() {}
}
