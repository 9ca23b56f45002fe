package dev.sponsor;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;

/**
 * Sets and reads the priorities of tasks, and stays and resumes them. A task is a thread, virtual
 * or platform.
 *
 * <p>A task's <em>base</em> priority is its own, from 1 to 10. Its <em>effective</em> priority, by
 * which it is scheduled, is the greatest of that and the effective priorities of the tasks that
 * wait for it, its <em>sponsors</em>. A task whose base priority is 0 is <em>stayed</em>: it keeps
 * its state, and runs only while it is sponsored.
 *
 * {@snippet :
 * Thread prefetch = Sponsor.start(2, cache::fill);
 * Sponsor.stay(prefetch); // It stops, even if it holds the cache's lock.
 * try (var unused = Sponsor.at(9)) {
 *   cache.get(key); // It runs at 9 until it releases that lock, and stops again.
 * }
 * Sponsor.resume(prefetch);
 * }
 *
 * <p>Without the agent, these methods check their arguments, every priority reads as 5, and no task
 * is ever stayed.
 */
public final class Sponsor {
  /** How many scopes from {@link #at} are open; absent for none. */
  private static final ThreadLocal<Integer> depth = new ThreadLocal<>();

  private Sponsor() {}

  /** Returns whether the agent is running in this JVM. */
  public static boolean isPresent() {
    return Agent.isPresent();
  }

  /**
   * Gives the current thread a base priority until the scope closes. This beats the agent's rules
   * and {@link Thread#setPriority}. A thread created, or a task submitted, inside the scope starts
   * at its priority. Scopes nest; close each in the method that opened it.
   *
   * @param priority 1 to 10, or 0 for a block that runs only while it is sponsored
   * @throws IllegalArgumentException if the priority is out of range
   */
  public static Scope at(int priority) {
    checkPriority(priority, 0);
    int outer = openScopes();
    var scope = new Scope(() -> exitPriority(outer));
    depth.set(outer + 1);
    Agent.enterPriority(priority);
    Agent.poll();
    return scope;
  }

  /**
   * Starts a task in a new virtual thread, or in a daemon platform thread on a JDK that has none.
   *
   * @param priority the task's base priority: 1 to 10, or 0 to run it only while it is sponsored
   * @throws IllegalArgumentException if the priority is out of range
   */
  public static Thread start(int priority, Runnable task) {
    return start(priority, DefaultThreads.FACTORY, task);
  }

  /**
   * Starts a task in a new thread from a factory. The caller does not give way, as it would by
   * starting the thread inside {@link #at} with a low priority.
   *
   * @param priority the task's base priority: 1 to 10, or 0 to run it only while it is sponsored
   * @throws IllegalArgumentException if the priority is out of range
   * @throws RejectedExecutionException if the factory returns no thread
   */
  public static Thread start(int priority, ThreadFactory factory, Runnable task) {
    checkPriority(priority, 0);
    requireNonNull(factory, "factory");
    requireNonNull(task, "task");
    Agent.beginAtomic();
    Agent.enterPriority(priority);
    try {
      Thread thread = factory.newThread(task);
      if (thread == null) {
        throw new RejectedExecutionException("the thread factory returned no thread");
      }
      thread.start();
      return thread;
    } finally {
      Agent.exitPriority();
      Agent.endAtomic();
    }
  }

  /** Returns a task's own priority, which is 0 if it is stayed. */
  public static int basePriority(Thread task) {
    return Agent.basePriority(requireNonNull(task, "task"));
  }

  /**
   * Returns the priority at which a task is scheduled. The answer is exact and takes work to find,
   * so this is for tests and diagnosis, not for a hot path.
   */
  public static int effectivePriority(Thread task) {
    return Agent.effectivePriority(requireNonNull(task, "task"));
  }

  /**
   * Makes a task's base priority 0, whatever else sets it, until {@link #resume}. The task need not
   * have started, and may be the caller. A running task stops at its next poll, which can be after
   * this returns.
   *
   * <p>A stayed task that holds a lock runs on when another task needs the lock, and stops again
   * after releasing it. It answers an interrupt only once it runs. A stayed platform thread that is
   * not a daemon keeps the JVM alive.
   */
  public static void stay(Thread task) {
    Agent.setStayed(requireNonNull(task, "task"), true);
    Agent.poll();
  }

  /** Undoes {@link #stay}, however often it was called. Does nothing to any other task. */
  public static void resume(Thread task) {
    Agent.setStayed(requireNonNull(task, "task"), false);
    Agent.poll();
  }

  static int checkPriority(int priority, int least) {
    if (priority < least || priority > Thread.MAX_PRIORITY) {
      throw new IllegalArgumentException(
          "priority must be from " + least + " to " + Thread.MAX_PRIORITY + ", not " + priority);
    }
    return priority;
  }

  private static int openScopes() {
    Integer open = depth.get();
    return open == null ? 0 : open;
  }

  private static void exitPriority(int outer) {
    if (openScopes() != outer + 1) {
      throw new IllegalStateException("a priority scope that was opened later is still open");
    }
    if (outer == 0) {
      depth.remove();
    } else {
      depth.set(outer);
    }
    Agent.exitPriority();
  }
}
