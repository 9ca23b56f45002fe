package dev.sponsor.sched.placement;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.linux.Affinity;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The core that one platform thread is on, as far as is known, and the means to put it on another.
 * Cores are numbered from 0 among those of the process.
 *
 * <p>A thread is confined to a core only until it is there. The threads and processes that it
 * starts would inherit the confinement, and {@code availableProcessors} would show it. Whoever
 * raises {@link #taken} may confine it, and then either lowers that again or leaves this to the
 * thread.
 */
public final class CorePosition {
  /** The core of a thread that has not said where it is. */
  static final int UNKNOWN = -1;

  private static final AtomicField TAKEN = AtomicField.of(CorePosition.class, "taken");

  /** Null until it is linked, and where threads cannot be moved. */
  private static volatile @Nullable Affinity affinity;

  /** The system's numbers of the cores, in order. Set before {@link #affinity}. */
  private static int[] numbers = {};

  /** The system's id of the thread, or 0 until that has said where it is. */
  private volatile int id;

  private volatile int core = UNKNOWN;
  private volatile boolean taken;
  private volatile boolean leftToThread;

  /** The cores that it was allowed, while it is confined. Guarded by {@link #taken}. */
  private long @Nullable [] before;

  /** A position that is unknown. */
  public CorePosition() {}

  /**
   * Makes threads movable, if the process has just that many cores. With more to choose from, as
   * under a CPU limit, the system finds an idle one. Called on a thread that may block.
   */
  static void link(int cores) {
    Affinity linked = Affinity.link();
    long[] allowed = linked == null ? null : linked.allowed(linked.currentThread());
    if (allowed == null) {
      return;
    }
    int[] found = new int[allowed.length * Long.SIZE];
    int count = 0;
    for (int number = 0; number < found.length; number++) {
      if (Affinity.contains(allowed, number)) {
        found[count++] = number;
      }
    }
    if (count == cores) {
      numbers = Arrays.copyOf(found, count);
      affinity = linked;
    }
  }

  /** Tells whether threads can be moved. */
  public static boolean isLinked() {
    return affinity != null;
  }

  static int coreCount() {
    return numbers.length;
  }

  /** The core of the calling thread. */
  static int currentCore() {
    Affinity linked = affinity;
    return linked == null
        ? UNKNOWN
        : Math.max(Arrays.binarySearch(numbers, linked.currentCore()), UNKNOWN);
  }

  /** Where the thread last was, or has been put. */
  int core() {
    return core;
  }

  /** Notes where the thread is, and ends what was left to it. Called on that thread. */
  public void locate() {
    Affinity linked = affinity;
    if (linked != null) {
      while (taken && !leftToThread) {
        // It may have taken the core of the thread that has just moved it.
        Threads.offerCore();
      }
      settle();
      id = id != 0 ? id : linked.currentThread();
      core = currentCore();
    }
  }

  /** Notes that the system has the thread on the core with that number of its own. */
  public void seenOn(int number) {
    int seen = Arrays.binarySearch(numbers, number);
    if (seen >= 0) {
      core = seen;
    }
  }

  /** Puts a thread that is ready to run on that core. */
  void moveTo(int target) {
    if (id != 0 && TAKEN.raise(this)) {
      boolean restored = false;
      try {
        confine(target);
        restore();
        restored = true;
      } finally {
        // The thread waits for one or the other.
        if (restored) {
          taken = false;
        } else {
          leftToThread = true;
        }
      }
    }
  }

  /** Makes a sleeping thread wake on that core. It must then call {@link #locate}. */
  void wakeOn(int target) {
    if (id != 0 && TAKEN.raise(this)) {
      try {
        confine(target);
      } finally {
        leftToThread = true;
      }
    }
  }

  /** Keeps the thread unconfined until it next calls {@link #locate}. Called on that thread. */
  public void stayFree() {
    if (id != 0) {
      for (settle(); !TAKEN.raise(this); settle()) {
        Threads.offerCore();
      }
      leftToThread = true;
    }
  }

  private void settle() {
    if (leftToThread) {
      restore();
      leftToThread = false;
      taken = false;
    }
  }

  private void confine(int target) {
    Affinity linked = affinity;
    long[] allowed = linked == null ? null : linked.allowed(id);
    // The program may have bound the thread to other cores.
    if (linked != null && allowed != null && Affinity.contains(allowed, numbers[target])) {
      before = allowed;
      core = linked.confine(id, numbers[target]) ? target : core;
    }
  }

  private void restore() {
    Affinity linked = affinity;
    if (linked != null && before != null) {
      var unused = linked.restore(id, before);
      before = null;
    }
  }
}
