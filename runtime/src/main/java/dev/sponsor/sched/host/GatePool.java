package dev.sponsor.sched.host;

import dev.sponsor.jdk.Descriptors;
import dev.sponsor.jdk.Gate;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The gates at which platform threads are held. Each takes two of the program's descriptors. */
public final class GatePool {
  // Gates may use a quarter of the descriptors, and none of the last quarter.
  private static final int QUARTERS = 4;

  // A thread that is held again and again finds a gate ready.
  private static final long SPARE_NANOS = 100_000_000;

  private static final long RETRY_NANOS = 1_000_000_000;

  private record Spare(Gate gate, long since) {}

  // Guarded by the class's monitor, which only platform threads take.
  private static final ArrayDeque<Spare> SPARES = new ArrayDeque<>();
  private static int count;
  private static long retryAt = System.nanoTime();

  private static volatile boolean prepared;

  private GatePool() {}

  /** Makes a first gate, which loads classes. A poll must not, so nobody is held before this. */
  public static void prepare() {
    try {
      Gate gate = Descriptors.limit() > 0 ? Gate.create() : null;
      if (gate != null) {
        gate.open();
        gate.pass();
        gate.close();
      }
    } finally {
      prepared = true;
    }
  }

  /** Tells whether {@link #prepare} has been done. */
  public static boolean isPrepared() {
    return prepared;
  }

  /** A gate for the current thread, or null if it has to run on. */
  public static @Nullable Gate take() {
    if (!prepared) {
      return null;
    }
    int quarter = Descriptors.limit() / QUARTERS;
    synchronized (GatePool.class) {
      if (!SPARES.isEmpty()) {
        return SPARES.removeLast().gate();
      } else if (2 * count >= quarter || System.nanoTime() - retryAt < 0) {
        return null;
      }
    }
    Gate gate = Gate.create();
    if (gate != null && gate.highestDescriptor() >= (QUARTERS - 1) * quarter) {
      gate.close();
      gate = null;
    }
    synchronized (GatePool.class) {
      if (gate == null) {
        retryAt = System.nanoTime() + RETRY_NANOS;
      } else {
        count++;
      }
    }
    return gate;
  }

  /** Keeps a gate for the next thread, until {@link #closeIdle}. */
  public static void giveBack(Gate gate) {
    try {
      Spare spare = new Spare(gate, System.nanoTime());
      synchronized (GatePool.class) {
        SPARES.add(spare);
      }

    } catch (OutOfMemoryError e) {
      close(gate);
    }
  }

  /** Closes the gates that have not been needed lately. Returns true if spare ones remain. */
  public static boolean closeIdle(long now) {
    while (true) {
      Spare oldest;
      synchronized (GatePool.class) {
        oldest = SPARES.peekFirst();
        if (oldest == null || now - oldest.since() < SPARE_NANOS) {
          return oldest != null;
        }
        SPARES.removeFirst();
      }
      close(oldest.gate());
    }
  }

  private static void close(Gate gate) {
    synchronized (GatePool.class) {
      count--;
    }
    gate.close();
  }
}
