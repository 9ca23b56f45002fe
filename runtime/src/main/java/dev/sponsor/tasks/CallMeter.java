package dev.sponsor.tasks;

import dev.sponsor.entries.Call;
import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Threads;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Charges a task's CPU time to the call that it works for. Only that task writes it, or its
 * carrier. For a virtual thread, that is the time for which it is mounted.
 */
public final class CallMeter {
  private static final CallMeter NEWLY_BUSY = new CallMeter(null);
  private static final AtomicField NEXT = AtomicField.of(CallMeter.class, "next");
  private static final AtomicField LISTED = AtomicField.of(CallMeter.class, "listed");
  private static final long STOPPED = 0;
  private static final long BRIEF_NANOS = 1_000_000;
  // The list keeps tasks that have ended. Past this many, a task goes unsampled until its next
  // call.
  private static final int MOST_NEWLY_BUSY = 4096;

  private final @Nullable ThreadTask task;

  /** When its thread was started, until a request has taken that as its beginning. */
  long startedAt;

  private volatile long since = STOPPED;

  /**
   * Whether the stretch may be timed by the wall clock, which is cheaper, as long as it is short.
   */
  private boolean brief;

  // The latest reading of its thread's CPU clock, if it has one, and when that was.
  private long cpuMark = CpuProbe.UNKNOWN;
  private long markedAt;

  /** How many were newly busy before it. */
  private int depth;

  private long chargedNanos;

  /** Whether the sampler has it, or is about to. */
  private volatile boolean listed;

  private volatile @Nullable CallMeter next;

  private CallMeter(@Nullable ThreadTask task) {
    this.task = task;
  }

  /** The current task works for that call from now on, or for none. */
  public static void switchTo(ThreadTask task, @Nullable Call call) {
    if (task.call() != call) {
      change(task, call, true);
    }
  }

  /** A virtual thread is about to be started, for that call if any. */
  public static void starting(ThreadTask task, @Nullable Call call) {
    of(task).startedAt = System.nanoTime();
    change(task, call, false);
  }

  /** When the current task's thread was started, if it has only just been. Else 0. */
  public static long takeStart(ThreadTask task) {
    CallMeter meter = of(task);
    long started = meter.startedAt;
    meter.startedAt = 0;
    return started;
  }

  /** A virtual thread gets a carrier, or leaves it. */
  public static void setMounted(ThreadTask task, boolean mounted) {
    PriorityScopes scopes = task.scopes;
    CallMeter meter = scopes == null ? null : scopes.meter;
    Call call = scopes == null ? null : scopes.call;
    if (meter != null && call != null) {
      meter.stop(call);
      meter.since = mounted ? System.nanoTime() : STOPPED;
    }
  }

  /** Adds the tasks that have begun to work for a call since the last time. One thread may ask. */
  public static void addNewlyBusy(List<ThreadTask> tasks) {
    CallMeter meter = NEWLY_BUSY.next;
    while (!NEXT.replace(NEWLY_BUSY, meter, null)) {
      meter = NEWLY_BUSY.next;
    }
    while (meter != null) {
      CallMeter following = meter.next;
      meter.next = null;
      tasks.add(meter.task);
      meter = following;
    }
  }

  /** Tells whether the task has no call. If so, {@link #addNewlyBusy} gives it once it has one. */
  public static boolean release(ThreadTask task) {
    if (task.call() != null && !task.hasEnded()) {
      return false;
    }
    CallMeter meter = of(task);
    meter.listed = false;
    return task.call() == null || task.hasEnded() || !LISTED.raise(meter);
  }

  /** The CPU time that the task has used for its call, and has yet to charge. Only a hint. */
  public static long uncharged(ThreadTask task) {
    CallMeter meter = of(task);
    long began = meter.since;
    long used = began == STOPPED ? 0 : meter.usedSince(began);
    return meter.since == began ? used : 0;
  }

  /** All the CPU time that the task has used for calls. Only a hint. */
  public static long spentOnCalls(ThreadTask task) {
    PriorityScopes scopes = task.scopes;
    CallMeter meter = scopes == null ? null : scopes.meter;
    return meter == null ? 0 : meter.chargedNanos + uncharged(task);
  }

  @DontInline
  private static void change(ThreadTask task, @Nullable Call call, boolean running) {
    CallMeter meter = of(task);
    PriorityScopes scopes = PriorityScopes.of(task);
    Call last = scopes.call;
    if (last != null) {
      meter.stop(last);
    }
    scopes.call = call;
    if (call == null) {
      return;
    } else if (running) {
      meter.start(call);
    }
    CallMeter latest = NEWLY_BUSY.next;
    if (!meter.listed
        && (latest == null || latest.depth < MOST_NEWLY_BUSY)
        && LISTED.raise(meter)) {
      do {
        latest = NEWLY_BUSY.next;
        meter.next = latest;
        meter.depth = latest == null ? 0 : latest.depth + 1;
      } while (!NEXT.replace(NEWLY_BUSY, latest, meter));
    }
  }

  private void start(Call call) {
    long now = System.nanoTime();
    Thread thread = Thread.currentThread();
    brief = call.entry.brief;
    if (!Threads.isVirtual(thread) && (!brief || now - markedAt > BRIEF_NANOS)) {
      cpuMark = CpuProbe.cpuTime(thread);
      markedAt = now;
    }
    since = now;
  }

  private long usedSince(long began) {
    long elapsed = Math.max(System.nanoTime() - began, 0);
    Thread thread = task == null ? null : task.thread();
    return thread == null || cpuMark == CpuProbe.UNKNOWN || (brief && elapsed < BRIEF_NANOS)
        ? elapsed
        : Math.min(elapsed, Math.max(CpuProbe.cpuTime(thread) - cpuMark, 0));
  }

  private void stop(Call call) {
    long began = since;
    if (began != STOPPED) {
      since = STOPPED;
      long used = usedSince(began);
      chargedNanos += used;
      call.cpuNanos.addAndGet(used);
    }
  }

  private static CallMeter of(ThreadTask task) {
    PriorityScopes scopes = PriorityScopes.of(task);
    CallMeter meter = scopes.meter;
    if (meter == null) {
      meter = new CallMeter(task);
      scopes.meter = meter;
    }
    return meter;
  }
}
