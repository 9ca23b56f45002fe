package dev.sponsor.jdk.linux;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.JdkRelease.NativeFunction;
import org.jspecify.annotations.Nullable;

/**
 * Changes the time slice that Linux gives the calling thread. That needs no privilege, and leaves
 * the thread's share of the CPU as it is.
 */
public final class KernelSlices {
  // The fields of struct sched_attr.
  private static final int BYTES = 48;
  private static final int POLICY = 4;
  private static final int RUNTIME = 24;

  private static final int SCHED_OTHER = 0;

  /** Asks for the system's own slice, whatever that is set to later. */
  private static final long DEFAULT = 0;

  private final NativeFunction syscall;

  /** The number of {@code sched_setattr}, which is followed by that of {@code sched_getattr}. */
  private final int setAttributes;

  /** Set while linking. */
  private long usual;

  private KernelSlices(NativeFunction syscall, int setAttributes) {
    this.syscall = syscall;
    this.setAttributes = setAttributes;
  }

  /**
   * Returns null where it cannot be changed. This is slow, and loads classes; the rest does not.
   */
  public static @Nullable KernelSlices link() {
    int number =
        switch (System.getProperty("os.arch", "")) {
          case "amd64" -> 314;
          case "aarch64" -> 274;
          default -> 0;
        };
    if (number == 0
        || !demotesLongSlices(System.getProperty("os.version", ""))
        || NativeAccess.mayForbidScheduling()) {
      return null;
    }
    NativeFunction syscall = NativeAccess.link("syscall");
    if (syscall == null) {
      return null;
    }
    KernelSlices slices = new KernelSlices(syscall, number);
    for (int i = 0; i < NativeAccess.WARM_UP_CALLS; i++) {
      slices.usual = slices.present();
    }
    return slices.usual > 0 && slices.replace(slices.usual, DEFAULT) ? slices : null;
  }

  /**
   * Tells whether a long slice makes a thread give way on that kernel. Before 6.19 a yield cost
   * nothing, and before 6.17 an urgent thread could have to sit out a whole long slice.
   */
  static boolean demotesLongSlices(String version) {
    int[] numbers = new int[2];
    int part = 0;
    for (int i = 0; i < version.length() && part < numbers.length; i++) {
      char next = version.charAt(i);
      if (next >= '0' && next <= '9') {
        numbers[part] = 10 * numbers[part] + next - '0';
      } else {
        part++;
      }
    }
    return numbers[0] > 6 || (numbers[0] == 6 && numbers[1] >= 19);
  }

  /** Gives the thread that slice, unless the program has given it a slice or policy of its own. */
  public boolean lengthen(long nanos) {
    return replace(usual, nanos);
  }

  /** Undoes {@link #lengthen}. This works when the heap is full. */
  public void restore(long nanos) {
    var unused = replace(nanos, DEFAULT);
  }

  private long present() {
    long attributes = UNSAFE.allocateMemory(BYTES);
    try {
      return read(attributes);
    } finally {
      UNSAFE.freeMemory(attributes);
    }
  }

  private boolean replace(long expected, long wanted) {
    long attributes = UNSAFE.allocateMemory(BYTES);
    try {
      // The call also sets the nice value and the flags, which so stay as they are.
      if (read(attributes) != expected) {
        return false;
      }
      UNSAFE.putLong(attributes + RUNTIME, wanted);
      return syscall.call(setAttributes, 0, attributes, 0, 0) == 0;
    } finally {
      UNSAFE.freeMemory(attributes);
    }
  }

  /** Returns the slice, or 0 for a thread under another policy. */
  private long read(long attributes) {
    return syscall.call(setAttributes + 1, 0, attributes, BYTES, 0) == 0
            && UNSAFE.getInt(attributes + POLICY) == SCHED_OTHER
        ? UNSAFE.getLong(attributes + RUNTIME)
        : 0;
  }
}
