package dev.sponsor.hooks;

import dev.sponsor.entries.EntryPoints;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.jobs.JobCalls;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Jobs;
import dev.sponsor.jobs.Pool;
import dev.sponsor.kinds.locks.HeldLock;
import dev.sponsor.kinds.pools.GroupKind;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rules;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.requests.SharedThreads;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.CallMeter;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tickets.ServerJobs;
import dev.sponsor.usages.Birthplace;
import dev.sponsor.usages.TaskUsages;
import dev.sponsor.waits.BasePriorities;
import dev.sponsor.waits.Waits;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinWorkerThread;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's threads and their scheduler. */
public final class ThreadHooks {
  // The JDK's I/O pollers, where the user has asked for virtual ones. Every socket depends on them.
  private static final String POLLER = "SubPoller-";

  private ThreadHooks() {}

  /** A platform thread has been constructed. */
  public static void platformCreated(Thread thread, @Nullable Object body) {
    ThreadTask task = Tasks.create(thread, body, Threads.isInfrastructure(thread));
    if (thread == Thread.currentThread() && !task.infrastructure) {
      // Native code has attached it, so nobody will start it.
      ThreadRules.apply(task);
      Tasks.register(task);
    }
  }

  /** A virtual thread has been constructed. */
  public static void virtualCreated(Thread thread, Object body) {
    ThreadTask task = Tasks.create(thread, body, thread.getName().startsWith(POLLER));
    Executor scheduler = VirtualThreads.scheduler(thread);
    boolean inherited = scheduler instanceof ThreadTask;
    if (task.infrastructure && inherited) {
      VirtualThreads.setScheduler(thread, VirtualThreads.defaultScheduler());
    } else if (RuntimeConfig.isScheduling()
        && !task.infrastructure
        && (inherited || scheduler == VirtualThreads.defaultScheduler())) {
      task.schedule(thread);
    }
  }

  /** The current thread is about to start another. */
  public static void starting(Thread thread) {
    if (!VirtualThreads.isContinuation(thread)) {
      spawning();
    }
    ThreadTask task = Tasks.of(thread);
    if (task.infrastructure || task.hasEnded() || task.activity() != Activity.NOT_ALIVE) {
      return;
    }
    ThreadTask starter = Tasks.current();
    task.startSite = starter.takeSite();
    // A server may start a virtual thread for each request.
    if (starter.startsShared()
        || (starter.isShared() && Threads.isVirtual(thread) && ServerJobs.takeArrival(starter))) {
      SharedThreads.expectRequests(task);
    }
    if (!thread.isDaemon()) {
      Birthplace.note(thread);
    }
    Rules applied = RuntimeConfig.rules();
    ThreadRules.apply(task);
    Object executor =
        thread instanceof ForkJoinWorkerThread worker
            ? Pools.poolOf(worker)
            : Pools.poolOfWorker(task.body);
    if (executor != null) {
      Pool.of(executor).hire(task);
    } else {
      if (EntryPoints.areCounted() && VirtualThreads.isContinuation(thread)) {
        JobCalls.starting(starter, task);
        BasePriorities.update(task);
      }
      Jobs.threadStarted(starter, task);
    }
    if (!VirtualThreads.isContinuation(thread)) {
      Tasks.register(task);
      if (applied != RuntimeConfig.rules()) {
        // Whoever changed them has not seen this thread.
        ThreadRules.apply(task);
      }
      Governor.resuming(task);
    }
  }

  /**
   * The current thread is about to start a process or a platform thread, which inherits the cores
   * that it may use.
   */
  public static void spawning() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      Scheduler.spawning(task);
    }
  }

  /** A platform thread could not be started, as when the system has none to give. */
  public static void startFailed(Thread thread) {
    ThreadTask task = Tasks.of(thread);
    if (Threads.state(thread) == Thread.State.NEW && !task.infrastructure) {
      Pinning.enter();
      try {
        Tasks.unregister(task);
        Governor.forget(task);
        Jobs.threadNotStarted(task);
        dismiss(task);
      } finally {
        Pinning.exit();
      }
    }
  }

  /** A thread has ended. Called on itself, or on the carrier of a virtual thread. */
  public static void ended(Thread thread) {
    ThreadTask task = Tasks.of(thread);
    try {
      JobCalls.end(task);
      TaskUsages.taskEnded(task);
      HeldLock.taskEnded(task, thread);
    } finally {
      task.end();
    }
    if (!VirtualThreads.isContinuation(thread)) {
      Tasks.unregister(task);
      Governor.leaving(task);
    }
    dismiss(task);
    Waits.targetChanged(task);
    Waits.refreshSponsorsOf(task);
  }

  /** A thread is ending with an exception. */
  public static void crashed(Thread thread) {
    Tasks.of(thread).crashed = true;
  }

  /** {@code setPriority} has accepted a priority. */
  public static void prioritySet(Thread thread, int requested) {
    if (Threads.id(thread) == 0) {
      // Its constructor is copying its parent's.
      return;
    }
    ThreadTask task = Tasks.of(thread);
    int priority = Threads.isVirtual(thread) ? requested : thread.getPriority();
    if (priority == Priorities.NORMAL && task.activity() == Activity.NOT_ALIVE) {
      // Thread factories do this as a matter of course. It gives a worker no priority of its own.
      task.own = ThreadTask.UNSET;
      task.inherited = Priorities.NORMAL;
    } else {
      task.own = (byte) priority;
    }
    BasePriorities.update(task);
  }

  /** A thread has a new name. */
  public static void renamed(Thread thread) {
    ThreadTask task = Tasks.of(thread);
    task.name = thread.getName();
    if (!task.infrastructure && !RuntimeConfig.rules().all().isEmpty()) {
      ThreadRules.apply(task);
      Pool pool = JobRunner.poolOf(task);
      if (pool != null) {
        pool.applyRules(task);
      }
    }
  }

  /**
   * The current thread starts to wait for another to end. {@link GroupHooks#awaitedGroup} follows.
   */
  public static void joining(Thread thread, long timeout) {
    ThreadTask task = Tasks.current();
    // The wait for a platform thread is in Object.wait, and so does not announce itself.
    boolean unannounced = !Threads.isVirtual(thread) && !task.infrastructure;
    task.waitsWithoutEnd = timeout == 0 || timeout >= ThreadTask.ENDLESS_MILLIS;
    task.parkIsTimed = !task.waitsWithoutEnd;
    Waits.enter(task, thread, GroupKind.INSTANCE, unannounced);
    if (unannounced
        && RuntimeConfig.prioritiesMatter()
        && Scheduler.keepsOffBelow(task.effective())) {
      Waits.link(task, false);
      Governor.leaving(task);
    }
  }

  /** The current thread is about to sleep, or to wait for the network. */
  @DontInline
  public static void blocking() {
    Governor.leaving(Tasks.current());
  }

  /** The current platform thread offers its core to others. */
  public static void yielding() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      Governor.yielding(task);
    }
  }

  /** The current thread has stopped sleeping, or waiting for the network. */
  @DontInline
  public static void unblocked() {
    Governor.resuming(Tasks.current());
  }

  /**
   * The current thread is about to run an agent's transformers. It must not be held there: they may
   * take a lock, which any thread that loads a class would then wait for, the ticker included.
   */
  public static void transforming() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      Governor.beginUnstoppable(task);
    }
  }

  /** The current thread has left an agent's transformers. */
  public static void transformed() {
    if (Threads.attachment(Thread.currentThread()) instanceof ThreadTask task) {
      Governor.endUnstoppable(task);
    }
  }

  /** A carrier is about to mount a virtual thread. */
  public static void mounting(Thread thread) {
    if (EntryPoints.areCounted()) {
      CallMeter.setMounted(Tasks.of(thread), true);
    }
    if (!(VirtualThreads.scheduler(thread) instanceof ThreadTask)) {
      Tasks.listener().mounting(Tasks.of(thread));
    }
  }

  /** A virtual thread has left its carrier without ending. */
  public static void unmounted(Thread thread) {
    if (EntryPoints.areCounted()) {
      CallMeter.setMounted(Tasks.of(thread), false);
    }
    if (!(VirtualThreads.scheduler(thread) instanceof ThreadTask)) {
      Tasks.listener().unmounted(Tasks.of(thread));
    }
  }

  /** Chooses platform threads as the JDK's I/O pollers, unless the user has chosen. */
  public static @Nullable String pollerMode(@Nullable String chosen) {
    return chosen == null && RuntimeConfig.isScheduling() ? "1" : chosen;
  }

  /**
   * Tells whether other threads are queued for the current carrier, be it the JDK's or the agent's.
   */
  public static boolean carrierHasWork(boolean jdks) {
    return jdks || Scheduler.hasWorkForCarrier();
  }

  /** Adds the agent's carriers to the JDK's count. */
  public static int carrierCount(int jdks) {
    return jdks + Scheduler.carrierCount();
  }

  /** Adds the threads that are mounted on the agent's carriers to the JDK's count. */
  public static int mountedCount(int jdks) {
    return jdks + Scheduler.mounted().size();
  }

  /** Adds the threads that wait for one of the agent's carriers to the JDK's count. */
  public static long queuedCount(long jdks) {
    return jdks + Scheduler.queuedCount();
  }

  /** The JDK's scheduler has accepted a new parallelism. */
  public static void parallelismSet(int parallelism) {
    Scheduler.setParallelism(parallelism);
  }

  private static void dismiss(ThreadTask task) {
    Pool pool = JobRunner.poolOf(task);
    if (pool != null) {
      pool.dismiss(task);
    }
  }
}
