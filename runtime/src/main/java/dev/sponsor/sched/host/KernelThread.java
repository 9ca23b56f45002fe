package dev.sponsor.sched.host;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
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

  // Its id, its name of up to 15 bytes in brackets, and its state.
  private static final int PREFIX_BYTES = 40;

  private final String statusFile;

  private KernelThread(String statusFile) {
    this.statusFile = statusFile;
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

  /** Any thread may ask. */
  State state() {
    byte[] prefix = new byte[PREFIX_BYTES];
    try (InputStream in = new FileInputStream(statusFile)) {
      // The name may have brackets in it, and only numbers follow the state.
      for (int i = in.read(prefix) - 3; i >= 0; i--) {
        if (prefix[i] == ')') {
          return prefix[i + 2] == 'R' ? State.RUNNABLE : State.BLOCKED;
        }
      }
      return State.UNKNOWN;
    } catch (IOException endedOrOutOfDescriptors) {
      return State.UNKNOWN;
    }
  }
}
