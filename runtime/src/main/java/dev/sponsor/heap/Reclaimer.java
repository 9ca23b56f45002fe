package dev.sponsor.heap;

import static dev.sponsor.heap.ReclaimedReference.QUEUE;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.timing.DutyCycle;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;

/** The thread that serves each {@link ReclaimedReference} and {@link Trimmable}. */
public final class Reclaimer extends OwnThread {

  private static final long TRIM_NANOS = 200_000_000;

  // Keeps trimming to a hundredth of a core, however much there is.
  private static final int REST_FACTOR = 100;

  private static final long LONGEST_REST_NANOS = 5_000_000_000L;

  // Only this thread uses them.
  private static List<Trimmable> watched = new ArrayList<>();
  private long trimAt = System.nanoTime();
  private final DutyCycle duty = new DutyCycle(REST_FACTOR, 0, LONGEST_REST_NANOS, trimAt);

  /** Creates the thread, unstarted. There is one in a JVM. */
  public Reclaimer() {
    super("sponsor-reclaimer");
  }

  static void watch(Trimmable collection) {
    watched.add(collection);
  }

  @Override
  public void run() {
    while (true) {
      try {
        serveOne();
      } catch (InterruptedException ignored) {
        // A program may interrupt every thread that it can find.
      } catch (Throwable e) {
        Faults.report(e);
      }
    }
  }

  private void serveOne() throws InterruptedException {
    long rest = trimAt - System.nanoTime();
    if (!watched.isEmpty() && rest <= 0) {
      trimAll();
      return;
    }
    Reference<?> next = watched.isEmpty() ? QUEUE.remove() : QUEUE.remove(rest / 1_000_000 + 1);
    if (next != null) {
      ((ReclaimedReference<?>) next).reclaim();
    }
  }

  private void trimAll() {
    long begun = System.nanoTime();
    trimAt = begun + TRIM_NANOS;
    List<Trimmable> large = new ArrayList<>();
    for (Trimmable collection : watched) {
      if (collection.trimOnce()) {
        large.add(collection);
      }
    }
    watched = large;
    long now = System.nanoTime();
    duty.charge(now - begun, now);
    trimAt = now + Math.max(duty.rest(now), TRIM_NANOS);
  }
}
