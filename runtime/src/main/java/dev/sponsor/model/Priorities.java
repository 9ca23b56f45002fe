package dev.sponsor.model;

/** The scale of priorities, and whether the program uses more than one point of it. */
public final class Priorities {
  /** A task at this priority runs only while it is sponsored. */
  public static final int STAYED = 0;

  /** The priority of a task that was given none. */
  public static final int NORMAL = Thread.NORM_PRIORITY;

  /** The most urgent priority. */
  public static final int MAX = Thread.MAX_PRIORITY;

  private static volatile boolean mixed;

  // Of the priorities that calls and requests have had, which can reach any thread.
  private static volatile int lowestCarried = NORMAL;
  private static volatile int highestCarried = NORMAL;

  private Priorities() {}

  /** Tells whether any task has ever had another priority than the normal one. */
  public static boolean areMixed() {
    return mixed;
  }

  /** Notes that a task has this priority. Returns true if that is what made priorities mixed. */
  public static boolean use(int priority) {
    if (priority == NORMAL || mixed) {
      return false;
    }
    mixed = true;
    return true;
  }

  /** Tells whether any call or request has had another priority than the normal one. */
  public static boolean areCarried() {
    return lowestCarried != highestCarried;
  }

  /** The lowest priority that a call or request has had. */
  public static int lowestCarried() {
    return lowestCarried;
  }

  /** The highest priority that a call or request has had. */
  public static int highestCarried() {
    return highestCarried;
  }

  /** Notes that a call or request has this priority. The caller is pinned. */
  public static synchronized void carry(int priority) {
    lowestCarried = Math.min(lowestCarried, priority);
    highestCarried = Math.max(highestCarried, priority);
  }

  /** The highest priority in a set with one bit for each, or -1 if it is empty. */
  public static int highest(int levels) {
    return 31 - Integer.numberOfLeadingZeros(levels);
  }
}
