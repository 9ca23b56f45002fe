package dev.sponsor.agent.code;

import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.WaitTrace.State;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * A thread that reads the program's classes, and is left behind if one of their loaders blocks it.
 * For as long as it stays stuck, no other asks that loader.
 */
public final class Examiner<T> extends OwnThread {
  private static final long CHECK_MILLIS = 100;
  private static final long STUCK_NANOS = TimeUnit.SECONDS.toNanos(2);
  private static final int MOST_ABANDONED = 8;
  private static final List<Examiner<?>> ABANDONED = new CopyOnWriteArrayList<>();

  private final FutureTask<T> work;
  private volatile @Nullable ClassLoader asking;
  private long costNanos;

  // Of the thread that waits for it.
  private long movedAt = System.nanoTime();
  private StackTraceElement[] seenAt = {};

  private Examiner(Callable<T> examination) {
    super("sponsor-inspector");
    work = new FutureTask<>(examination);
  }

  /** Starts one, unless too many are stuck. */
  public static <T> Optional<Examiner<T>> begin(Callable<T> examination) {
    ABANDONED.removeIf(each -> !each.isAlive());
    if (ABANDONED.size() >= MOST_ABANDONED) {
      return Optional.empty();
    }
    Examiner<T> examiner = new Examiner<>(examination);
    examiner.start();
    return Optional.of(examiner);
  }

  /**
   * Has one do the work, and another if a loader blocks the first.
   *
   * @throws TimeoutException if it gets stuck on anything else, or takes longer than that
   */
  public static <T> T await(Callable<T> examination, Duration limit)
      throws InterruptedException, TimeoutException {
    long deadline = System.nanoTime() + limit.toNanos();
    while (true) {
      Examiner<T> examiner =
          begin(examination)
              .orElseThrow(
                  () -> new TimeoutException("earlier attempts to read it are still stuck"));
      while (!examiner.endsWithin(CHECK_MILLIS) && !examiner.abandonIfStuck()) {
        if (System.nanoTime() - deadline > 0) {
          throw new TimeoutException("reading it has taken " + limit.toSeconds() + " s");
        }
      }
      if (examiner.work.isDone()) {
        return examiner.result();
      } else if (examiner.asking == null) {
        throw new TimeoutException(
            "reading it got stuck at " + ProgramFrames.line(List.of(examiner.seenAt)));
      }
    }
  }

  /** Tells whether the current thread may read the fields or the file of that class. */
  public static boolean mayRead(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    if (loader != null
        && !ABANDONED.isEmpty()
        && ABANDONED.stream().anyMatch(each -> each.asking == loader && each.isAlive())) {
      return false;
    } else if (Thread.currentThread() instanceof Examiner<?> own && own.asking != loader) {
      own.asking = loader;
    }
    return true;
  }

  /** Tells whether some loader is being left alone. */
  public static boolean avoidsLoaders() {
    return ABANDONED.stream().anyMatch(Thread::isAlive);
  }

  /** Gives it up, if earlier calls have found it blocked in the same place for long. */
  public boolean abandonIfStuck() {
    long now = System.nanoTime();
    StackTraceElement[] stack =
        getState() == State.RUNNABLE ? new StackTraceElement[0] : getStackTrace();
    movedAt = stack.length > 0 && Arrays.equals(stack, seenAt) ? movedAt : now;
    seenAt = stack;
    return now - movedAt > STUCK_NANOS && ABANDONED.add(this);
  }

  /** What it has worked out. It must have ended. */
  public T result() {
    try {
      return work.get();
    } catch (ExecutionException | InterruptedException e) {
      // Work that has ended is not waited for, so no interrupt shows.
      Throwable failure = e.getCause();
      if (failure instanceof Error error) {
        throw error;
      }
      throw failure instanceof RuntimeException unchecked
          ? unchecked
          : new IllegalStateException(failure);
    }
  }

  /** The CPU time that it has taken. It must have ended. */
  public long costNanos() {
    return costNanos;
  }

  @Override
  public void run() {
    long begun = System.nanoTime();
    work.run();
    asking = null;
    long used = CpuProbe.cpuTime(this);
    costNanos = used == CpuProbe.UNKNOWN ? System.nanoTime() - begun : used;
  }

  private boolean endsWithin(long millis) throws InterruptedException {
    join(millis);
    return !isAlive();
  }
}
