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

  /** The highest priority in a set with one bit for each, or -1 if it is empty. */
  public static int highest(int levels) {
    return 31 - Integer.numberOfLeadingZeros(levels);
  }
}
