package dev.sponsor.sync;

import dev.sponsor.model.Rule;
import org.jspecify.annotations.Nullable;

/** Called from the methods that the user's rules name. */
public final class RuleHooks {
  /** For each rule: its producers, which also stand for a resource whose methods are static. */
  private static final TaskClass[] CLASSES = new TaskClass[Engine.rules().all().size()];

  static {
    for (int i = 0; i < CLASSES.length; i++) {
      CLASSES[i] = new TaskClass(TaskClass.Policy.ALL);
    }
  }

  private RuleHooks() {}

  /** The current thread has that base priority until {@link #exitPriority}. */
  public static void enterPriority(int priority) {
    ThreadTask task = Tasks.current();
    task.extras().enterScope(priority);
    Tasks.rebase(task);
    CallSiteHooks.poll();
  }

  /** The current thread has the base priority that it had before. */
  public static void exitPriority() {
    ThreadTask task = Tasks.current();
    task.extras().exitScope();
    Tasks.rebase(task);
    CallSiteHooks.poll();
  }

  /** The current thread waits for the threads that a {@link Rule.Producers} names. */
  public static void enterProducers(int rule) {
    Target.enter(Tasks.current(), CLASSES[rule], TaskClass.ADAPTER, true);
  }

  /** The current thread has stopped waiting for them. */
  public static void exitProducers() {
    Target.leave(Tasks.current(), TaskClass.ADAPTER);
  }

  /** The current thread has entered the acquiring method of a {@link Rule.ResourcePair}. */
  public static void acquiring(@Nullable Object receiver, int rule) {
    Target.enter(Tasks.current(), resource(receiver, rule), HolderAdapter.NAMED, true);
  }

  /** The current thread leaves the acquiring method. */
  public static void acquireEnded(boolean acquired) {
    ThreadTask task = Tasks.current();
    Target intent = Target.leave(task, HolderAdapter.NAMED);
    // One overload that calls another acquires once.
    if (intent != null && acquired && (intent.outer == null || intent.outer.key != intent.key)) {
      // It may be left over from a wait for a semaphore that was interrupted.
      task.borrowing = false;
      Roles.acquired(task, intent.key, 1);
    }
  }

  /** The current thread leaves an acquiring method that returns what it acquired. */
  public static void acquireEndedWith(@Nullable Object result) {
    acquireEnded(result != null);
  }

  /** The current thread has entered the releasing method of a {@link Rule.ResourcePair}. */
  public static void releasing(@Nullable Object receiver, int rule) {
    Target.enter(Tasks.current(), resource(receiver, rule), HolderAdapter.RELEASING, false);
  }

  /** The current thread leaves the releasing method. Until now it needed its sponsors. */
  public static void releaseEnded() {
    ThreadTask task = Tasks.current();
    Target intent = Target.leave(task, HolderAdapter.RELEASING);
    if (intent != null && (intent.outer == null || intent.outer.key != intent.key)) {
      Roles.released(task, intent.key, 1);
      CallSiteHooks.poll();
    }
  }

  static TaskClass producers(int rule) {
    return CLASSES[rule];
  }

  private static Object resource(@Nullable Object receiver, int rule) {
    return receiver != null ? receiver : CLASSES[rule];
  }
}
