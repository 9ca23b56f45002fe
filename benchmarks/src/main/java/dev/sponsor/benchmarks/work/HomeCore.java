package dev.sponsor.benchmarks.work;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.BitSet;

/**
 * Starts every contender's turn on the same core. The cores of a virtual machine change speed one
 * by one, so two turns that are neighbours in time but not in place would share no drift.
 */
public final class HomeCore {
  /** Whether this is Linux, without which a visit does nothing. */
  public static final boolean ON_LINUX = System.getProperty("os.name").equals("Linux");

  /** The foreign function API, as it is used here, came with JDK 23. */
  private static final boolean CAN_CALL_C = Runtime.version().feature() >= 23;

  /** The size of the C library's set of processors. */
  private static final long MASK_BYTES = 128;

  private HomeCore() {}

  /** Moves the caller to its first core, and leaves it free to move on. */
  public static void visit() {
    if (ON_LINUX && CAN_CALL_C) {
      Linux.visit();
    }
  }

  /** A class of its own, which a JDK without that API never loads. */
  private static final class Linux {
    static final MethodHandle GET_AFFINITY = find("sched_getaffinity");
    static final MethodHandle SET_AFFINITY = find("sched_setaffinity");

    static void visit() {
      try (Arena arena = Arena.ofConfined()) {
        MemorySegment allowed = arena.allocate(MASK_BYTES, Long.BYTES);
        call(GET_AFFINITY, allowed);
        int home = BitSet.valueOf(allowed.toArray(JAVA_LONG)).nextSetBit(0);
        MemorySegment only = arena.allocate(MASK_BYTES, Long.BYTES);
        only.setAtIndex(JAVA_LONG, home / Long.SIZE, 1L << (home % Long.SIZE));
        call(SET_AFFINITY, only);
        call(SET_AFFINITY, allowed);
      }
    }

    private static void call(MethodHandle function, MemorySegment mask) {
      int status;
      try {
        status = (int) function.invokeExact(0, MASK_BYTES, mask);
      } catch (Throwable e) {
        throw new IllegalStateException(e);
      }
      if (status != 0) {
        throw new IllegalStateException("Linux refused to read or set the thread's affinity");
      }
    }

    @SuppressWarnings("restricted") // The runner enables native access.
    private static MethodHandle find(String name) {
      Linker linker = Linker.nativeLinker();
      return linker.downcallHandle(
          linker.defaultLookup().findOrThrow(name),
          FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS));
    }
  }
}
