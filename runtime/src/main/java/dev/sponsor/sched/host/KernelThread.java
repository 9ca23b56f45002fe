package dev.sponsor.sched.host;

import dev.sponsor.jdk.linux.ProcFileReader;
import java.io.File;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A platform thread as Linux sees it. */
final class KernelThread {
  /** What a thread is doing. One that waits for a core is runnable. */
  enum State {
    RUNNABLE,
    BLOCKED,
    UNKNOWN
  }

  private static final String OWN_STATUS = "/proc/thread-self/stat";

  // Its id, its name in brackets, its state, and then only numbers.
  private static final byte[] PREFIX = new byte[768];
  private static final int LATEST_END_OF_NAME = 37;
  private static final int FIELDS_TO_CORE = 37;

  // Reflection generates a class after about this many calls.
  private static final int WARM_UP_READS = 200;

  /** Null until it is ready, and on other systems. */
  private static volatile @Nullable ProcFileReader reader;

  private final String statusFile;

  private KernelThread(String statusFile) {
    this.statusFile = statusFile;
  }

  /** Loads what the other methods need. */
  static void prepare() {
    try {
      ProcFileReader made = new ProcFileReader();
      KernelThread own = current();
      for (int i = 0; own != null && i < WARM_UP_READS; i++) {
        own = own.state(made) == State.RUNNABLE ? own : null;
      }
      // A thread may end just as it is looked at.
      var unused = made.read(OWN_STATUS + "/ended", PREFIX);
      reader = own == null ? null : made;
    } catch (NoSuchMethodException ignored) {
      // CPU time alone will have to do.
    }
  }

  /** Tells whether {@link #current} can have an answer yet. */
  static boolean isAvailable() {
    return reader != null;
  }

  /** The current thread or its carrier. Null on a system that does not say which that is. */
  static @Nullable KernelThread current() {
    try {
      String resolved = new File(OWN_STATUS).getCanonicalPath();
      return resolved.contains("/task/") ? new KernelThread(resolved) : null;
    } catch (IOException e) {
      return null;
    }
  }

  /** Only the ticker may ask. */
  State state() {
    ProcFileReader ready = reader;
    return ready == null ? State.UNKNOWN : state(ready);
  }

  /**
   * The system's number of the core that it is on or is queued for, or -1. Only the ticker may ask.
   */
  int core() {
    ProcFileReader files = reader;
    int length = files == null ? 0 : files.read(statusFile, PREFIX);
    int spaces = 0;
    int core = 0;
    for (int i = endOfName(length); i >= 0 && i < length; i++) {
      if (PREFIX[i] == ' ' && ++spaces > FIELDS_TO_CORE) {
        return core;
      }
      core = PREFIX[i] == ' ' ? 0 : 10 * core + PREFIX[i] - '0';
    }
    return -1;
  }

  private State state(ProcFileReader files) {
    int end = endOfName(files.read(statusFile, PREFIX));
    return end < 0 ? State.UNKNOWN : PREFIX[end + 2] == 'R' ? State.RUNNABLE : State.BLOCKED;
  }

  // The name may have brackets in it.
  private static int endOfName(int length) {
    int i = Math.min(length - 3, LATEST_END_OF_NAME);
    while (i >= 0 && PREFIX[i] != ')') {
      i--;
    }
    return i;
  }
}
