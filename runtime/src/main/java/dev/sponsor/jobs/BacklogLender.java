package dev.sponsor.jobs;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.PriorityScopes;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.BasePriorities;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;

/**
 * Lends the priority of a queued job to the workers that it waits for. Otherwise a worker that is
 * held in a low job would keep an urgent one waiting for longer than with no agent.
 *
 * <p>The ticker does it, for a job that it finds queued twice. So a job that meets a free worker
 * costs nothing more.
 */
public final class BacklogLender {
  // A pool that is dropped with jobs in its queue must not be kept.
  @GuardedBy("STIRRED")
  private static final List<WeakReference<BacklogLender>> STIRRED = new ArrayList<>();

  private static volatile boolean anyStirred;

  // The ticker's own.
  private static final List<WeakReference<BacklogLender>> WATCHED = new ArrayList<>();
  private static boolean anyLent;

  private final Backlog backlog;
  private volatile boolean watched;

  // The ticker's own. The job is known by its hash, so that it is not kept.
  private int lastSeen;
  private int lent;
  private int running;
  private int blocked;

  /** One for that backlog, which must keep it. */
  public BacklogLender(Backlog backlog) {
    this.backlog = backlog;
  }

  /** Notes that a job has been queued. */
  public void stir() {
    if (!watched && RuntimeConfig.isLending()) {
      Pinning.enter();
      try {
        synchronized (STIRRED) {
          if (!watched) {
            STIRRED.add(new WeakReference<>(this));
            watched = true;
            anyStirred = true;
          }
        }
      } finally {
        Pinning.exit();
      }
    }
  }

  /** Called by the ticker. */
  public static void tick(long now) {
    if (anyStirred) {
      synchronized (STIRRED) {
        WATCHED.addAll(STIRRED);
        STIRRED.clear();
        anyStirred = false;
      }
    }
    List<BacklogLender> lending = new ArrayList<>(0);
    for (int i = WATCHED.size() - 1; i >= 0; i--) {
      BacklogLender lender = WATCHED.get(i).get();
      if (lender == null || !lender.look(now)) {
        WATCHED.remove(i);
      } else if (lender.lent > Priorities.lowestCarried()) {
        lending.add(lender);
      }
    }
    if (anyLent || !lending.isEmpty()) {
      lend(lending);
    }
  }

  /** Returns false if it need not be watched any more. */
  private boolean look(long now) {
    Object first = backlog.mostUrgent(now);
    int seen = System.identityHashCode(first);
    boolean waits = first != null && (seen == lastSeen || lent != Priorities.STAYED);
    lent = first != null && waits ? backlog.priorityOf(first) : Priorities.STAYED;
    lastSeen = seen;
    running = 0;
    blocked = 0;
    if (first != null || !backlog.isEmpty()) {
      return true;
    }
    watched = false;
    if (!backlog.isEmpty()) {
      // Whoever has just queued a job found it still watched.
      stir();
    }
    return false;
  }

  /** More workers than there are cores would free none sooner, and would crowd out urgent work. */
  private boolean chooses(ThreadTask task) {
    return backlog.isBehind(task)
        && (task.isAwake() ? running++ : blocked++) < Scheduler.parallelism();
  }

  private static void lend(List<BacklogLender> lending) {
    boolean any = false;
    anyLent = true;
    for (ThreadTask task : Tasks.platform()) {
      int priority = Priorities.STAYED;
      for (BacklogLender lender : lending) {
        priority = lender.chooses(task) ? Math.max(priority, lender.lent) : priority;
      }
      PriorityScopes scopes = PriorityScopes.of(task);
      if (scopes.ofBacklog != priority) {
        scopes.ofBacklog = (byte) priority;
        BasePriorities.update(task);
      }
      any |= priority != Priorities.STAYED;
    }
    anyLent = any;
    if (any) {
      Scheduler.keepTicking();
    }
  }
}
