package dev.sponsor.agent.profile;

import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoints;
import dev.sponsor.entries.NameFolding;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.observe.Snapshots;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.CallMeter;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import dev.sponsor.waits.ResourceKinds;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Looks at the threads that work for calls, and now and then at the others. One thread uses it. */
final class CallSampler {
  private static final String OUTSIDE = "I/O or sleep";

  private final Ledger ledger;
  private final AutoPriorities auto;
  private final List<ThreadTask> busy = new ArrayList<>();
  private Map<Long, Long> cpuOutsideCalls = Map.of();

  CallSampler(Ledger ledger, AutoPriorities auto) {
    this.ledger = ledger;
    this.auto = auto;
  }

  /**
   * Takes what each is doing now for all of that time. Returns those whose priority is out of date.
   */
  List<ThreadTask> sampleCalls(long elapsed) {
    CallMeter.addNewlyBusy(busy);
    busy.removeIf(CallMeter::release);
    List<ThreadTask> stale = new ArrayList<>();
    for (ThreadTask task : busy) {
      Call call = task.call();
      Thread thread = task.thread();
      if (call != null && thread != null) {
        sample(task, thread, call, elapsed);
        if (task.floor() != task.base()) {
          stale.add(task);
        }
      }
    }
    for (ScheduledTask each :
        RuntimeConfig.prioritiesMatter() ? Scheduler.unresponsive() : List.<ScheduledTask>of()) {
      ThreadTask task = (ThreadTask) each;
      Call call = task.call();
      ledger.of(call != null ? call.entry : EntryPoints.ofThreads(task.name))
              .present
              .unstoppableNanos +=
          elapsed;
    }
    return stale;
  }

  boolean hasCalls() {
    return !busy.isEmpty();
  }

  /** Counts what threads have done outside calls in that time. */
  void sampleThreads(long elapsed) {
    Map<Long, Long> next = new HashMap<>();
    for (ThreadTask task : Tasks.platform()) {
      Thread thread = task.thread();
      long total = thread == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(thread);
      if (thread != null && total != CpuProbe.UNKNOWN) {
        long outside = total - CallMeter.spentOnCalls(task);
        long before =
            cpuOutsideCalls.getOrDefault(
                Threads.id(thread), cpuOutsideCalls.isEmpty() ? outside : 0);
        next.put(Threads.id(thread), Math.max(outside, before));
        countThread(task, outside - before, task.call() == null && task.isKeptOff() ? elapsed : 0);
      }
    }
    cpuOutsideCalls = next;
    for (Thread mounted : VirtualThreads.mounted()) {
      ThreadTask task = Tasks.of(mounted);
      countThread(task, task.call() == null && !task.infrastructure ? elapsed : 0, 0);
    }
  }

  private void countThread(ThreadTask task, long running, long keptOff) {
    if (running > 0 || keptOff > 0) {
      EntryRecord record = ledger.of(EntryPoints.ofThreads(task.name));
      record.priority = task.call() == null ? task.assignedPriority() : record.priority;
      record.ruled = task.ruled != ThreadTask.UNSET;
      record.shared |= task.isShared() || CallMeter.spentOnCalls(task) > 0;
      ledger.add(
          record,
          tally -> {
            tally.runningNanos += Math.max(running, 0);
            tally.runnableNanos += Math.max(running, 0) + keptOff;
          });
    }
  }

  private void sample(ThreadTask task, Thread thread, Call call, long elapsed) {
    boolean keptOff = task.isKeptOff();
    boolean runnable = keptOff || task.isAwake();
    long counted = call.countedNanos;
    long cpu = call.cpuNanos.get() + CallMeter.uncharged(task);
    EntryRecord record = ledger.countCpu(call, cpu);
    boolean low = auto.shouldBeLow(call, cpu, record.habit);
    if (call.lowered != low) {
      call.lowered = low;
    }
    // The JVM calls a thread runnable while it reads from a socket.
    boolean outside =
        runnable
            && !keptOff
            && !Threads.isVirtual(thread)
            && cpu <= counted
            && CpuProbe.isInNative(thread);
    if (runnable && !outside) {
      ledger.add(record, tally -> tally.runnableNanos += elapsed);
    } else {
      String blocker = outside ? OUTSIDE : blockerOf(task);
      ledger.add(record, tally -> tally.addWait(blocker, elapsed));
    }
  }

  private static String blockerOf(ThreadTask task) {
    WaitTarget wait = ResourceKinds.waitOf(task);
    if (wait == null) {
      Activity activity = task.activity();
      return activity == Activity.ENTERING
          ? "a monitor"
          : activity == Activity.IN_WAIT ? "a notification" : OUTSIDE;
    }
    ThreadTask holder = Snapshots.firstHolderOf(task, wait);
    Call other = holder == null ? null : holder.call();
    String who =
        other != null ? other.entry.name : holder != null ? NameFolding.ofThread(holder.name) : "";
    return ResourceKinds.of(wait).label(wait.key) + (who.isEmpty() ? "" : ", held up by " + who);
  }
}
