package dev.sponsor.agent.inspect;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the virtual threads that one look reads. It takes only the first of those that are alike,
 * so that a million idle connections neither fill the heap nor hide the few threads that are stuck.
 */
final class VirtualThreadSample implements Predicate<Thread> {
  private static final int MOST_ALIKE = 512;
  private static final int MOST = 4096;
  // Far more than the reading of one thread needs, since the heap is the program's.
  private static final long BYTES_EACH = 64 * 1024;

  private record Likeness(boolean still, Activity activity, String body, String blocker) {}

  private final Predicate<Thread> isStill;
  private final Map<Likeness, Integer> counts = new HashMap<>();
  private long room;
  private int unread;

  VirtualThreadSample(Predicate<Thread> isStill) {
    Runtime heap = Runtime.getRuntime();
    this.isStill = isStill;
    room =
        (int)
            Math.min(
                Math.max(
                    (heap.maxMemory() - heap.totalMemory() + heap.freeMemory()) / BYTES_EACH,
                    2 * MOST_ALIKE),
                MOST);
  }

  @Override
  public boolean test(Thread thread) {
    Object body = Inspection.body(thread);
    Likeness likeness =
        new Likeness(
            isStill.test(thread),
            Threads.activity(thread),
            classOf(body == null ? null : Futures.unwrap(body)),
            classOf(LockSupport.getBlocker(thread)));
    boolean taken = room > 0 && counts.merge(likeness, 1, Integer::sum) <= MOST_ALIKE;
    room -= taken ? 1 : 0;
    unread += taken ? 0 : 1;
    return taken;
  }

  int unread() {
    return unread;
  }

  boolean isComplete() {
    return unread == 0 && (counts.isEmpty() || VirtualThreads.areAllTracked());
  }

  private static String classOf(@Nullable Object object) {
    return object == null ? "" : object.getClass().getName();
  }
}
