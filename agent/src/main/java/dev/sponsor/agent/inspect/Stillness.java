package dev.sponsor.agent.inspect;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.tasks.ThreadTask;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Knows for how long each thread has not run. One thread at a time takes samples; any may ask.
 *
 * <p>A platform thread is still while its CPU clock stands, whatever it is blocked in. Virtual
 * threads are too many to sample, so the hooks' note of when they parked is used.
 */
public final class Stillness {
  // What a thread may use between two samples, to wake and find nothing to do.
  private static final long QUIET_NANOS = 1_000_000;

  /** A clock, since when it has stood, and since when it has hardly moved. */
  private record Stamp(long value, long since, long quietSince) {
    Stamp next(long newValue, long now) {
      return new Stamp(
          newValue,
          newValue == value ? since : now,
          Math.abs(newValue - value) < QUIET_NANOS ? quietSince : now);
    }
  }

  private final long begun = System.nanoTime();
  private volatile Map<Long, Stamp> stamps = Map.of();
  private volatile long sampledAt = begun;

  /** One that has taken no sample. */
  public Stillness() {
    CpuProbe.load();
  }

  /** Reads the clocks of the platform threads, and of the virtual threads that are on one. */
  public void sample() {
    long now = System.nanoTime();
    Map<Long, Stamp> next = new HashMap<>();
    List<Thread> threads = new ArrayList<>(VirtualThreads.mounted());
    Collections.addAll(threads, Threads.platformThreads());
    for (Thread thread : threads) {
      long value = stampOf(thread);
      Stamp last = stamps.get(Threads.id(thread));
      next.put(
          Threads.id(thread), last != null ? last.next(value, now) : new Stamp(value, now, now));
    }
    stamps = next;
    sampledAt = now;
  }

  /** For how long the thread is known not to have run, up to the last sample. */
  public long nanosOf(Thread thread) {
    if (!VirtualThreads.isContinuation(thread) || VirtualThreads.carrier(thread) != null) {
      Activity activity = Threads.activity(thread);
      if (activity == Activity.ENTERING
          || (activity == Activity.IN_WAIT
              && Threads.state(thread) == Thread.State.TIMED_WAITING)) {
        // Where virtual threads want a monitor too, the JVM has its other waiters poll it. And a
        // wait with a time-out is often only begun again.
        return quietNanosOf(thread);
      }
      Stamp stamp = stamps.get(Threads.id(thread));
      return stamp == null || stamp.value() != stampOf(thread) ? 0 : sampledAt - stamp.since();
    } else if (Threads.activity(thread) == Activity.RUNNABLE) {
      return 0;
    }
    if (!(Threads.attachment(thread) instanceof ThreadTask task) || task.parkedAt == 0) {
      // Only a second look at its stack can tell.
      return sampledAt - begun;
    }
    boolean sleeps =
        Threads.activity(thread) == Activity.PARKED
            && !task.waitsWithoutEnd
            && task.parkedOn() == null;
    return sleeps ? 0 : Math.max(sampledAt - task.parkedAt, 0);
  }

  /** For how long a platform thread has hardly run, as an event loop does that has no channel. */
  long quietNanosOf(Thread thread) {
    Stamp stamp = stamps.get(Threads.id(thread));
    return stamp == null ? 0 : sampledAt - stamp.next(stampOf(thread), sampledAt).quietSince();
  }

  /** When the last sample was taken. */
  long sampledAt() {
    return sampledAt;
  }

  private static long stampOf(Thread thread) {
    Thread runner = CpuProbe.runnerOf(thread);
    long clock = runner == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(runner);
    ThreadTask task = Threads.attachment(thread) instanceof ThreadTask known ? known : null;
    if (task != null && task.isKeptOff()) {
      return System.nanoTime();
    } else if (clock != CpuProbe.UNKNOWN) {
      return clock;
    } else if (Threads.activity(thread) == Activity.RUNNABLE) {
      return System.nanoTime();
    }
    return task == null ? 0 : task.parkedAt + task.monitorStamp();
  }
}
