package dev.sponsor.tests.differential;

import dev.sponsor.tests.ThreadKind;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** One call on a thread of its own. The thread is new, so no stale permit can wake it. */
final class Call {
  private final Thread thread;
  private volatile @Nullable Throwable thrown;
  private volatile String result = "";
  private volatile boolean interruptPending;
  private volatile boolean ended;

  Call(ThreadKind kind, String name, int priority, Callable<?> body) {
    thread = kind.newThread(name, () -> perform(body));
    thread.setPriority(priority);
    thread.start();
  }

  /** What the body returns or throws when the current thread calls it. */
  static String outcomeOf(Callable<?> body) {
    try {
      return String.valueOf(body.call());
    } catch (Exception e) {
      return describe(e);
    }
  }

  /** How far a future has got, without waiting for it. */
  static String stateOf(Future<?> future) {
    return future.isDone() ? outcomeOf(future::get) : "not done";
  }

  String name() {
    return thread.getName();
  }

  Thread thread() {
    return thread;
  }

  void interrupt() {
    thread.interrupt();
  }

  /** Waits until the thread is parked. One that has ended instead shows that in its outcome. */
  Call awaitParked() {
    Await.until(name() + " parks", () -> ended || isParked());
    return this;
  }

  /** Waits for the end, and tells what was returned or thrown and whether an interrupt is left. */
  String outcome() {
    awaitEnd();
    return result + (interruptPending ? ", interrupt pending" : "");
  }

  /** For an interrupt that races with success: it may be thrown or left pending, but not lost. */
  String outcomeOfRace() {
    awaitEnd();
    return (thrown instanceof InterruptedException) != interruptPending ? "interrupted" : outcome();
  }

  /** Waits for the end, and returns what was thrown, if anything. */
  @Nullable Throwable thrown() {
    awaitEnd();
    return thrown;
  }

  private void awaitEnd() {
    Await.until(name() + " ends", () -> ended);
  }

  private boolean isParked() {
    Thread.State state = thread.getState();
    return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
  }

  private void perform(Callable<?> body) {
    try {
      result = String.valueOf(body.call());
    } catch (Throwable e) {
      thrown = e;
      result = describe(e);
    }
    interruptPending = Thread.interrupted();
    ended = true;
  }

  // Messages are left out: they are unspecified, and some hold identity hashes.
  private static String describe(Throwable thrown) {
    boolean wraps = thrown instanceof ExecutionException || thrown instanceof CompletionException;
    return thrown.getClass().getSimpleName() + (wraps ? " of " + describe(thrown.getCause()) : "");
  }
}
