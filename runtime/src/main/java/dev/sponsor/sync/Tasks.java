package dev.sponsor.sync;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rule;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.Scheduler;
import java.util.IdentityHashMap;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Finds the task of a thread, and keeps its base priority in step with its sources. */
final class Tasks {
  /** The live platform threads of the program. Guarded by itself. */
  private static final IdentityHashMap<ThreadTask, ThreadTask> PLATFORM = new IdentityHashMap<>();

  private static volatile ThreadTask @Nullable [] platformCopy;

  private Tasks() {}

  static ThreadTask current() {
    return of(Thread.currentThread());
  }

  static ThreadTask of(Thread thread) {
    return Threads.attachment(thread) instanceof ThreadTask task ? task : adopt(thread);
  }

  /** Makes the task of a thread that is being constructed by the current one, or by itself. */
  static ThreadTask create(Thread thread, @Nullable Object body, boolean infrastructure) {
    int priority = Priorities.NORMAL;
    if (!infrastructure
        && Threads.attachment(Thread.currentThread()) instanceof ThreadTask creator) {
      priority = creator.chosenPriority();
    }
    ThreadTask task = new ThreadTask(thread, infrastructure, priority);
    task.body = body;
    Threads.attach(thread, task);
    return task;
  }

  /** Gives a task to a thread that is older than the hooks. */
  @DontInline
  private static ThreadTask adopt(Thread thread) {
    Object previous = Threads.attachment(thread);
    boolean platform = !VirtualThreads.isContinuation(thread);
    boolean infrastructure = platform && Threads.isInfrastructure(thread);
    ThreadTask task = new ThreadTask(thread, infrastructure, Priorities.NORMAL);
    if (previous instanceof ThreadTask || !Threads.attachLate(thread, previous, task)) {
      return of(thread);
    }
    if (Threads.state(thread) == Thread.State.TERMINATED) {
      task.end();
    } else if (!infrastructure) {
      task.own = thread.getPriority() == Priorities.NORMAL ? task.own : (byte) thread.getPriority();
      applyNameRules(task);
      if (platform) {
        register(task);
      }
    }
    return task;
  }

  /** Gives the task the priority, and the sponsor classes, that rules have for its name. */
  static void applyNameRules(ThreadTask task) {
    List<Rule> rules = Engine.rules().all();
    byte ruled = ThreadTask.UNSET;
    for (int i = rules.size() - 1; i >= 0; i--) {
      if (rules.get(i) instanceof Rule.ThreadPriority rule && rule.name().matches(task.name)) {
        ruled = (byte) rule.priority();
        Engine.rules().markMatched(i);
      } else if (rules.get(i) instanceof Rule.Producers rule) {
        RuleHooks.producers(i).setMember(task, rule.threads().matches(task.name));
      }
    }
    if (task.ruled != ruled) {
      task.ruled = ruled;
    }
    rebase(task);
  }

  /** Tells the model of a change to one of the sources of a base priority. */
  static void rebase(ThreadTask task) {
    if (task.floor() != task.base() && !task.infrastructure && !rebaseAlone(task)) {
      rebaseInModel(task);
    }
  }

  /**
   * The usual case, which does without the model's monitor: the current task, or one that has not
   * started, and no wait depends on it. Returns false if that is not so.
   */
  private static boolean rebaseAlone(ThreadTask task) {
    int floor = task.floor();
    boolean alone =
        Priorities.areMixed()
            && Math.min(floor, task.base()) > Priorities.STAYED
            && task.target() == null
            && !Telemetry.needsChange(task, floor)
            && (task.thread() == Thread.currentThread() || task.activity() == Activity.NOT_ALIVE);
    if (!alone) {
      return false;
    }
    Pinning.enter();
    try {
      if (!task.setBaseIfLoose(floor)) {
        return false;
      } else if (Engine.isScheduling()) {
        Scheduler.rankChangedNow(task);
      }
    } finally {
      Pinning.exit();
    }
    // Another thread may have changed a source meanwhile.
    return task.floor() == task.base();
  }

  @DontInline
  private static void rebaseInModel(ThreadTask task) {
    Pinning.enter();
    try {
      if (Priorities.use(task.floor()) && Engine.isScheduling()) {
        Governor.activate(platform());
        Scout.begin();
      }
      synchronized (Waits.MODEL) {
        // Another thread that changes a source meanwhile may see no need to come here.
        for (int floor = task.floor(); floor != task.base(); floor = task.floor()) {
          Waits.MODEL.setBase(task, floor);
        }
        StayedRunners.update(task);
        Waits.linkChains();
      }
      Scheduler.applyRanks();
    } finally {
      Pinning.exit();
    }
  }

  static void register(ThreadTask task) {
    Pinning.enter();
    try {
      synchronized (PLATFORM) {
        if (PLATFORM.put(task, task) == null) {
          Governor.govern(task);
          platformCopy = null;
        }
      }
    } finally {
      Pinning.exit();
    }
  }

  static void unregister(ThreadTask task) {
    synchronized (PLATFORM) {
      PLATFORM.remove(task);
      platformCopy = null;
    }
  }

  /** The tasks of the program's platform threads. The caller is pinned or a platform thread. */
  static ThreadTask[] platform() {
    ThreadTask[] copy = platformCopy;
    if (copy == null) {
      synchronized (PLATFORM) {
        copy = PLATFORM.keySet().toArray(new ThreadTask[0]);
        platformCopy = copy;
      }
    }
    return copy;
  }
}
