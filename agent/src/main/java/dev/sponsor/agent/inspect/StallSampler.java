package dev.sponsor.agent.inspect;

import dev.sponsor.agent.code.Examiner;
import dev.sponsor.agent.inspect.Inspector.Look;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.model.IdleFrames;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Snapshot;
import dev.sponsor.report.StallWatch;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.DutyCycle;
import java.lang.instrument.Instrumentation;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the watchdog has a JVM inspected: when a thread has newly stood still for half of
 * {@code stall}, and then ever more seldom for as long as a job waits.
 */
public final class StallSampler implements StallWatch {
  // Sampling and inspecting may each take one part in so many of a core.
  private static final int SAMPLE_REST = 1000;
  private static final int INSPECTION_REST = 100;
  private static final long SAMPLE_SAVINGS_NANOS = 200_000_000;
  private static final long INSPECTION_SAVINGS_NANOS = 5_000_000_000L;
  private static final long LONGEST_REST_NANOS = 60_000_000_000L;
  private static final int SLOWEST = 24;
  private static final int MOST_SIFTED = 64;

  private final Instrumentation tools;
  private volatile long patienceNanos = halfOfStall();
  private final DutyCycle sampling;
  private final DutyCycle inspecting;
  private @Nullable Stillness stillness;
  private long sampleAt;
  private long lastSampledAt;
  private long againAt;
  private int backOff;
  private boolean wanted;
  private boolean wasKeptAlive;
  private List<Thread> newlyStill = List.of();
  private long lastSampleCost;
  private @Nullable Examiner<Optional<Look>> running;

  /** One that has taken no sample. */
  public StallSampler(Instrumentation tools) {
    long now = System.nanoTime();
    this.tools = tools;

    sampling = new DutyCycle(SAMPLE_REST, SAMPLE_SAVINGS_NANOS, LONGEST_REST_NANOS, now);
    inspecting = new DutyCycle(INSPECTION_REST, INSPECTION_SAVINGS_NANOS, LONGEST_REST_NANOS, now);
    sampleAt = now + patienceNanos / 2;
    lastSampledAt = now;
  }

  @Override
  public @Nullable Snapshot poll(boolean soon, Set<Long> watched) {
    long now = System.nanoTime();
    if (patienceNanos != halfOfStall()) {
      patienceNanos = halfOfStall();
      sampleAt = now;
      wanted = true;
    }
    Examiner<Optional<Look>> last = running;
    if (last != null && last.abandonIfStuck()) {
      running = null;
      wanted = true;
      return null;
    } else if (last != null) {
      return last.isAlive() ? null : finish(last, now);
    } else if (now - sampleAt < 0 || Faults.isHeapFull()) {
      return null;
    }
    Stillness clocks = stillness != null ? stillness : new Stillness();
    stillness = clocks;
    long before = CpuProbe.workClock();
    sample(clocks, watched);
    long cost = CpuProbe.workClock() - before;
    // One dear sample may only have loaded classes.
    sampling.charge(Math.min(cost, lastSampleCost), now);
    lastSampleCost = cost;
    sampleAt = now + Math.max(patienceNanos / 2, sampling.rest(now));
    wanted |= soon || (backOff > 0 && now - againAt >= 0);
    if ((wanted || !newlyStill.isEmpty()) && inspecting.rest(now) == 0) {
      List<Thread> sifted = wanted ? List.of() : newlyStill;
      backOff = newlyStill.isEmpty() ? backOff : Math.min(backOff, 1);
      running = Examiner.begin(() -> inspect(clocks, sifted)).orElse(null);
      wanted = false;
      newlyStill = List.of();
    }
    return null;
  }

  private void sample(Stillness clocks, Set<Long> watched) {
    clocks.sample();
    long period = clocks.sampledAt() - lastSampledAt;
    lastSampledAt = clocks.sampledAt();
    Set<Long> moved = new HashSet<>(watched);
    int[] room = {MOST_SIFTED - newlyStill.size()};
    Predicate<Thread> isNewlyStill =
        thread -> {
          long nanos = clocks.nanosOf(thread);
          if (!moved.isEmpty() && Math.max(nanos, clocks.quietNanosOf(thread)) >= patienceNanos) {
            moved.remove(Threads.id(thread));
          }
          return nanos >= patienceNanos
              && nanos - period < patienceNanos
              && mayBeInJob(thread)
              && room[0]-- > 0;
        };
    Thread[] platform = Threads.platformThreads();
    newlyStill =
        Stream.of(
                newlyStill.stream(),
                Arrays.stream(platform).filter(isNewlyStill),
                Threads.virtualThreads(isNewlyStill).stream())
            .flatMap(threads -> threads)
            .toList();
    boolean keptAlive = isKeptAlive(platform, clocks);
    // A finding is resolved once the waits that it is about have ended.
    wanted |=
        (keptAlive && !wasKeptAlive) || (!watched.isEmpty() && moved.size() == watched.size());
    wasKeptAlive = keptAlive;
  }

  private static long halfOfStall() {
    return RuntimeConfig.settings().stall().toNanos() / 2;
  }

  private static boolean mayBeInJob(Thread thread) {
    return Threads.attachment(thread) instanceof ThreadTask task
        && !task.infrastructure
        && !IdleWorkers.isIdle(task)
        && !IdleWorkers.isFetching(task);
  }

  /** Tells whether main has ended, and every thread that keeps the JVM alive stands still. */
  private boolean isKeptAlive(Thread[] platform, Stillness clocks) {
    List<Thread> keepers = Arrays.stream(platform).filter(thread -> !thread.isDaemon()).toList();
    return keepers.stream().anyMatch(thread -> thread.getName().equals(ForgottenThreads.AFTER_MAIN))
        && keepers.stream()
            .allMatch(
                thread ->
                    clocks.quietNanosOf(thread) >= patienceNanos
                        && (Threads.state(thread) != Thread.State.TIMED_WAITING
                            || !mayBeInJob(thread)));
  }

  private @Nullable Snapshot finish(Examiner<Optional<Look>> ended, long now) {
    running = null;
    inspecting.charge(ended.costNanos(), now);
    Look look = ended.result().orElse(null);
    if (look == null) {
      return null;
    }
    boolean anyLeft =
        wasKeptAlive || !look.waiting().isEmpty() || !look.snapshot().observations().isEmpty();
    backOff = anyLeft ? Math.min(Math.max(2 * backOff, 1), SLOWEST) : 0;
    againAt = now + backOff * patienceNanos / 2;
    return look.snapshot();
  }

  /** If there are threads to sift, it looks only if one of them is not plainly idle. */
  private Optional<Look> inspect(Stillness clocks, List<Thread> sifted) {
    boolean idle =
        !sifted.isEmpty()
            && sifted.size() < MOST_SIFTED
            && sifted.stream().allMatch(StallSampler::isPlainlyIdle);
    return idle
        ? Optional.empty()
        : Optional.of(new Inspector(tools, clocks, true).look(patienceNanos));
  }

  private static boolean isPlainlyIdle(Thread thread) {
    StackTraceElement[] frames = Tasks.of(thread).stack();
    List<StackTraceElement> stack = List.of(frames);
    boolean sleeps =
        stack.stream().limit(4).anyMatch(frame -> frame.getMethodName().equals("sleep"));
    return stack.isEmpty()
        || sleeps
        || IdleFrames.showIdleWorker(frames)
        || JobFrames.selects(stack)
        || JobFrames.accepts(stack)
        || JobFrames.awaitsTimer(stack);
  }
}
