package dev.sponsor.tasks;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.Governor;
import java.util.IdentityHashMap;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Finds the task of a thread, and lists those of the platform threads. */
public final class Tasks {
  /** The live platform threads of the program. */
  @GuardedBy("PLATFORM")
  private static final IdentityHashMap<ThreadTask, ThreadTask> PLATFORM = new IdentityHashMap<>();

  private static volatile ThreadTask @Nullable [] platformCopy;

  // Set once, before any hook is in place.
  private static TaskListener listener = new TaskListener() {};

  private Tasks() {}

  /** Names who is told what happens to tasks. */
  public static void setListener(TaskListener chosen) {
    listener = chosen;
  }

  /** Who is told what happens to tasks. */
  public static TaskListener listener() {
    return listener;
  }

  public static ThreadTask current() {
    return of(Thread.currentThread());
  }

  public static ThreadTask of(Thread thread) {
    return Threads.attachment(thread) instanceof ThreadTask task ? task : adopt(thread);
  }

  /** Makes the task of a thread that is being constructed by the current one, or by itself. */
  public static ThreadTask create(Thread thread, @Nullable Object body, boolean infrastructure) {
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
      listener.adopted(task);
      if (platform) {
        register(task);
      }
    }
    return task;
  }

  public static void register(ThreadTask task) {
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

  public static void unregister(ThreadTask task) {
    synchronized (PLATFORM) {
      PLATFORM.remove(task);
      platformCopy = null;
    }
  }

  /** The tasks of the program's platform threads. The caller is pinned or a platform thread. */
  public static ThreadTask[] platform() {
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
