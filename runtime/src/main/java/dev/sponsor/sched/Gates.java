package dev.sponsor.sched;

import dev.sponsor.jdk.Gate;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The gates at which platform threads are held. Each takes two of the program's descriptors. */
final class Gates {
  private static final int SPARE = 64;

  // Gates may use a quarter of the descriptors.
  private static final int DESCRIPTORS_PER_GATE = 8;

  private static final long RETRY_NANOS = 1_000_000_000;

  // Guarded by the class's monitor, which only platform threads take.
  private static final List<Gate> FREE = new ArrayList<>(SPARE);
  private static int count;
  private static long retryAt = System.nanoTime();

  private Gates() {}

  /** A gate for the current thread, or null if it has to run on. */
  static @Nullable Gate take() {
    int most = Gate.descriptorLimit() / DESCRIPTORS_PER_GATE;
    synchronized (Gates.class) {
      if (!FREE.isEmpty()) {
        return FREE.removeLast();
      } else if (count >= most || System.nanoTime() - retryAt < 0) {
        return null;
      }
    }
    Gate gate = Gate.create();
    synchronized (Gates.class) {
      if (gate == null) {
        retryAt = System.nanoTime() + RETRY_NANOS;
      } else {
        count++;
      }
    }
    return gate;
  }

  static void giveBack(Gate gate) {
    synchronized (Gates.class) {
      if (FREE.size() < SPARE) {
        FREE.add(gate);
        return;
      }
      count--;
    }
    gate.close();
  }
}
