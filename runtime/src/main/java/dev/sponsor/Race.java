package dev.sponsor;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Runs several tasks for one result. The first to return stays the rest.
 *
 * {@snippet :
 * try (var race = new Race<Route>()) {
 *   race.fork(() -> searchByRoad(trip));
 *   race.fork(() -> searchByRail(trip));
 *   Route route = race.next(); // The slower search is now stayed.
 *   return accepts(route) ? route : race.next(); // It goes on from where it stopped.
 * }
 * }
 *
 * <p>A stayed loser strands no lock: whoever needs the lock sponsors the loser until it lets go. It
 * keeps its thread and its memory until {@link #next} resumes it, or {@link #cancel} or {@link
 * #close} interrupts it, so always end a race with one of the last two. Without the agent, losers
 * run on until then, and their results are kept for {@code next}.
 *
 * <p>This class is thread-safe.
 *
 * @param <T> the type of the results
 */
public final class Race<T extends @Nullable Object> implements AutoCloseable {
  private final ThreadFactory factory;
  private final SponsorClass contestants;

  /** Guards all the state below. Taken only through {@link #lock()}. */
  private final ReentrantLock guard = new ReentrantLock();

  /** Every thread that may be alive, for {@link #close} to wait for. */
  private final Set<Thread> threads = new HashSet<>();

  /** The threads whose tasks have neither returned nor thrown. */
  private final Set<Thread> running = new HashSet<>();

  private final Queue<Result<T>> results = new ArrayDeque<>();
  private final List<Throwable> failures = new ArrayList<>();

  /** Completed, and replaced, whenever a caller of {@link #next} may have an answer. */
  private CompletableFuture<Boolean> change;

  private boolean stayed;
  private boolean cancelled;

  /**
   * Creates a race of virtual threads, all of which a caller of {@link #next} sponsors. On a JDK
   * that has none, they are daemon platform threads.
   */
  public Race() {
    this(DefaultThreads.FACTORY, SponsorClass.all());
  }

  /**
   * Creates a race.
   *
   * @param factory makes a thread for each task
   * @param contestants the class that the tasks are put in, and that a caller of {@link #next}
   *     sponsors; {@link SponsorClass#maxPriority} favours the most promising task
   */
  public Race(ThreadFactory factory, SponsorClass contestants) {
    this.factory = requireNonNull(factory, "factory");
    this.contestants = requireNonNull(contestants, "contestants");
    change = contestants.newPlaceholder();
  }

  /** Starts a task at the caller's base priority, or at 1 if that is 0. */
  public void fork(Callable<? extends T> task) {
    fork(Math.max(Thread.MIN_PRIORITY, Agent.basePriority(Thread.currentThread())), task);
  }

  /**
   * Starts a task. If the others are stayed, so is this one.
   *
   * @param priority the task's base priority, 1 to 10
   * @throws IllegalArgumentException if the priority is out of range
   * @throws IllegalStateException if the race is cancelled or closed
   * @throws RejectedExecutionException if the factory returns no thread
   */
  public void fork(int priority, Callable<? extends T> task) {
    Sponsor.checkPriority(priority, Thread.MIN_PRIORITY);
    requireNonNull(task, "task");
    lock();
    try {
      if (cancelled) {
        throw new IllegalStateException("the race is cancelled or closed");
      }
      Thread thread = Sponsor.start(priority, this::newThread, () -> run(task));
      threads.removeIf(old -> !old.isAlive());
      threads.add(thread);
      running.add(thread);
      contestants.add(thread);
    } finally {
      unlock();
    }
  }

  /**
   * Takes the earliest result that has not been taken. If there is none, resumes the stayed tasks
   * and sponsors them until one returns. A task that throws just drops out of the race.
   *
   * @throws ExecutionException if all the remaining tasks threw; its cause is the earliest failure,
   *     and the others are suppressed
   * @throws NoSuchElementException if no task, result or failure is left
   * @throws CancellationException if the race is cancelled or closed
   */
  public T next() throws InterruptedException, ExecutionException {
    while (true) {
      Answer<T> answer = take();
      if (answer instanceof Result<T> result) {
        return result.value();
      }
      ((Pending<T>) answer).change().get();
    }
  }

  /**
   * Like {@link #next()}, with a limit on the wait.
   *
   * @throws TimeoutException if no task returns in time; they run on, no longer sponsored
   */
  public T next(Duration timeout)
      throws InterruptedException, ExecutionException, TimeoutException {
    long nanos = Math.max(0, NANOSECONDS.convert(timeout));
    long begun = System.nanoTime();
    while (true) {
      Answer<T> answer = take();
      if (answer instanceof Result<T> result) {
        return result.value();
      }
      ((Pending<T>) answer).change().get(nanos - (System.nanoTime() - begun), NANOSECONDS);
    }
  }

  /**
   * Ends the race without waiting. The remaining tasks are interrupted and resumed, so that they
   * unwind at their own priorities and release what they hold.
   */
  public void cancel() {
    lock();
    try {
      if (!cancelled) {
        cancelled = true;
        running.forEach(Thread::interrupt);
        setStayed(false);
        announceChange();
      }
    } finally {
      unlock();
    }
  }

  /**
   * Cancels the race and waits for its threads to end, sponsoring them. A task that ignores
   * interrupts delays this until it finishes. An interrupt does not end the wait, and is kept.
   *
   * @throws IllegalStateException if called by one of the race's tasks
   */
  @Override
  public void close() {
    List<Thread> remaining;
    lock();
    try {
      if (threads.contains(Thread.currentThread())) {
        throw new IllegalStateException("a task cannot wait for its own race: use cancel");
      }
      cancel();
      remaining = List.copyOf(threads);
    } finally {
      unlock();
    }
    boolean interrupted = false;
    for (Thread thread : remaining) {
      while (thread.isAlive()) {
        try {
          thread.join();
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private @Nullable Thread newThread(Runnable body) {
    Thread thread = factory.newThread(body);
    if (thread != null && stayed) {
      Agent.setStayed(thread, true);
    }
    return thread;
  }

  private void run(Callable<? extends T> task) {
    Result<T> result = null;
    Throwable failure = null;
    try {
      Agent.poll();
      result = new Result<>(task.call());
    } catch (Throwable thrown) {
      failure = thrown;
    }
    lock();
    try {
      Thread self = Thread.currentThread();
      running.remove(self);
      contestants.remove(self);
      // A loser that got this far has nothing left to save by stopping.
      Agent.setStayed(self, false);
      if (cancelled) {
        return;
      }
      if (result != null) {
        results.add(result);
        setStayed(true);
      } else if (failure != null) {
        failures.add(failure);
      }
      announceChange();
    } finally {
      unlock();
    }
  }

  private Answer<T> take() throws ExecutionException {
    lock();
    try {
      if (cancelled) {
        throw new CancellationException("the race is cancelled or closed");
      }
      if (!results.isEmpty()) {
        return results.remove();
      }
      setStayed(false);
      if (!running.isEmpty()) {
        return new Pending<>(change);
      }
      if (failures.isEmpty()) {
        throw new NoSuchElementException("no task is left in the race");
      }
      var allFailed = new ExecutionException("every remaining task failed", failures.remove(0));
      failures.forEach(allFailed::addSuppressed);
      failures.clear();
      throw allFailed;
    } finally {
      unlock();
    }
  }

  private void setStayed(boolean stayed) {
    if (this.stayed != stayed) {
      this.stayed = stayed;
      running.forEach(thread -> Agent.setStayed(thread, stayed));
    }
  }

  private void announceChange() {
    change.complete(true);
    change = contestants.newPlaceholder();
  }

  // The winner stays tasks that may be queued on the guard; they must still get through it.
  private void lock() {
    Agent.beginAtomic();
    guard.lock();
  }

  private void unlock() {
    guard.unlock();
    Agent.endAtomic();
  }

  private sealed interface Answer<T extends @Nullable Object> {}

  private record Result<T extends @Nullable Object>(T value) implements Answer<T> {}

  private record Pending<T extends @Nullable Object>(CompletableFuture<Boolean> change)
      implements Answer<T> {}
}
