package dev.sponsor.sync;

import static dev.sponsor.sync.ThreadTask.UNSET;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Sponsorship;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The part of a {@link ThreadTask} that a thread which only runs and parks does without. */
final class Extras {
  private static final AtomicField READERS = AtomicField.of(Extras.class, "readers");
  private static final Object[] NO_WORK = {};
  private static final byte[] NO_PRIORITIES = {};

  /** The priority of the innermost scope: a method with a rule, or a block of the API. */
  volatile byte scoped = UNSET;

  private byte[] outerScopes = NO_PRIORITIES;
  private int scopeDepth;

  volatile byte ceiling;
  private int @Nullable [] ceilingCounts;

  /** What its waits are really for, while it is inside a method that is known to wait for that. */
  volatile @Nullable Target intent;

  /** The future that it is about to park for. */
  @Nullable Object future;

  /** The ledger of the monitor that it has last called {@code wait} on. */
  @Nullable Ledger waitHint;

  /** How many threads are reading this platform thread's stack. It waits for them as it ends. */
  volatile int readers;

  // How and when the inspector last saw this platform thread at a monitor.
  @Nullable Activity seenAs;
  long seenAt;

  /** The kinds of signalling call in the methods that it has entered, as in {@link Signals}. */
  int signalKinds;

  // How fast it creates and completes synchronizers, for {@link Origin}.
  int creations;
  long creationsAt;
  boolean createsInBurst;

  // As a worker. Fork-join workers nest their jobs when they help.
  volatile @Nullable Pool pool;
  volatile byte jobPriority = UNSET;
  @Nullable Job job;
  @Nullable Object code;
  boolean jobFailed;
  int jobsDone;
  int workDepth;
  Object[] work = NO_WORK;
  private byte[] outerJobs = NO_PRIORITIES;

  /** How many methods it is in where the worker of a program's own pool waits for a job. */
  int fetchingJob;

  /** Where it called the data source that it is in. */
  int connectingSite;

  /** The future whose work it is handing to an executor. */
  @Nullable Object handingOver;

  /** The asynchronous work of a future that it is running. Such jobs nest through their links. */
  @Nullable Job producing;

  @Nullable StageLog stages;

  /** The job that it is submitting to a thread pool. */
  @Nullable Job submitting;

  /** The job that its pool's handler of rejections is dealing with. */
  @Nullable Job rejected;

  @Nullable LockOrder lockOrder;

  @Nullable SetAsideRoles manyRoles;

  /** The successor that is held back while this task tries for a monitor. */
  volatile MonitorOrder.@Nullable Detour detour;

  /** What it has done lately, while it takes part in a wait that is traced. */
  volatile @Nullable Track track;

  /** The priority that it borrows, while those are logged. Guarded by the model's monitor. */
  @Nullable Sponsorship sponsorship;

  void addReaders(int count) {
    int before = readers;
    while (!READERS.replaceInt(this, before, before + count)) {
      before = readers;
    }
  }

  void enterScope(int priority) {
    if (scopeDepth == outerScopes.length) {
      outerScopes = Arrays.copyOf(outerScopes, 2 * scopeDepth + 4);
    }
    outerScopes[scopeDepth++] = scoped;
    scoped = (byte) priority;
  }

  void exitScope() {
    if (scopeDepth > 0) {
      scoped = outerScopes[--scopeDepth];
    }
  }

  void changeCeiling(int priority, int by) {
    int[] counts = ceilingCounts != null ? ceilingCounts : new int[Priorities.MAX + 1];
    ceilingCounts = counts;
    counts[priority] = Math.max(counts[priority] + by, 0);
    int highest = Priorities.MAX;
    while (highest > Priorities.STAYED && counts[highest] == 0) {
      highest--;
    }
    ceiling = (byte) highest;
  }

  void beginWork(Object begun, int priority) {
    if (workDepth == work.length) {
      outerJobs = Arrays.copyOf(outerJobs, 2 * workDepth + 2);
      work = Arrays.copyOf(work, outerJobs.length);
    }
    outerJobs[workDepth] = jobPriority;
    work[workDepth++] = begun;
    if (jobPriority != priority) {
      jobPriority = (byte) priority;
    }
  }

  /** Ends that work, and any inside it whose own end was missed. */
  void endWork(Object ended) {
    int depth = workDepth - 1;
    while (depth >= 0 && work[depth] != ended) {
      depth--;
    }
    if (depth >= 0) {
      Arrays.fill(work, depth, workDepth, null);
      workDepth = depth;
      if (jobPriority != outerJobs[depth]) {
        jobPriority = outerJobs[depth];
      }
    }
  }

  /** Tells whether it is running that work. From another thread this is only a hint. */
  boolean isRunning(Object sought) {
    for (Object running : work) {
      if (running == sought) {
        return true;
      }
    }
    return false;
  }

  void clear() {
    intent = null;
    future = null;
    waitHint = null;
    code = null;
    handingOver = null;
    work = NO_WORK;
    workDepth = 0;
  }
}
