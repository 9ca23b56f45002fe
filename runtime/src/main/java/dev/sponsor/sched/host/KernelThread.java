package dev.sponsor.sched.host;

import dev.sponsor.jdk.linux.ProcFileReader;
import java.io.File;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A platform thread as Linux sees it. */
public final class KernelThread {
  /** What a thread is doing. One that waits for a core is runnable. */
  enum State {
    RUNNABLE,
    BLOCKED,
    UNKNOWN
  }

  private static final String LOAD = "/proc/loadavg";
  private static final String OWN_STATUS = "/proc/thread-self/stat";

  // Its id, its name of up to 15 bytes in brackets, and its state.
  private static final byte[] PREFIX = new byte[40];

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
      var _ = made.read(OWN_STATUS + "/ended", PREFIX);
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

  /**
   * How many threads of the whole machine run or wait for a core, or -1. Only the ticker may ask.
   */
  public static int runnableCount() {
    ProcFileReader files = reader;
    int length = files == null ? 0 : files.read(LOAD, PREFIX);
    // It is the number before the slash.
    int count = 0;
    for (int i = 0; i < length; i++) {
      if (PREFIX[i] == '/') {
        return count > 0 ? count : -1;
      }
      count = PREFIX[i] >= '0' && PREFIX[i] <= '9' ? 10 * count + PREFIX[i] - '0' : 0;
    }
    return -1;
  }

  /** Only the ticker may ask. */
  State state() {
    ProcFileReader ready = reader;
    return ready == null ? State.UNKNOWN : state(ready);
  }

  private State state(ProcFileReader files) {
    // The name may have brackets in it, and only numbers follow the state.
    for (int i = files.read(statusFile, PREFIX) - 3; i >= 0; i--) {
      if (PREFIX[i] == ')') {
        return PREFIX[i + 2] == 'R' ? State.RUNNABLE : State.BLOCKED;
      }
    }
    return State.UNKNOWN;
  }
}
