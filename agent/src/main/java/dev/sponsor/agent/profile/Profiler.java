package dev.sponsor.agent.profile;

import static java.util.Objects.requireNonNull;

import dev.sponsor.agent.profile.EntryRecord.Span;
import dev.sponsor.backport.Lists;
import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoints;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.report.Profile;
import dev.sponsor.report.Profile.PriorityTimes;
import dev.sponsor.report.Profiles;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.DutyCycle;
import dev.sponsor.waits.BasePriorities;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The thread that adds up the calls. It is started by the first that wants its figures. */
public final class Profiler extends OwnThread implements Supplier<Profile> {
  private static final long SAMPLE_NANOS = 20_000_000;
  private static final long IDLE_NANOS = 250_000_000;
  private static final long LONGEST_REST_NANOS = 2_000_000_000;
  private static final long THREADS_NANOS = 500_000_000;
  private static final long REVIEW_NANOS = 100_000_000;
  // It may take one part in so many of a core.
  private static final int REST_FACTOR = 200;
  private static final long SAVINGS_NANOS = 500_000_000;

  private static volatile @Nullable Profiler running;

  private final long begun = System.nanoTime();
  private final AutoPriorities auto = new AutoPriorities();

  // Its own thread makes these, so that start-up does not load their classes.
  private volatile @Nullable Ledger figures;
  private @Nullable CallSampler sampler;

  private Profiler() {
    super("sponsor-profiler");
  }

  /** Starts one. Only {@link Profiles} may. */
  public static Profiler begin() {
    Profiler profiler = new Profiler();
    running = profiler;
    profiler.start();
    return profiler;
  }

  /** The one of this JVM, which is started if need be. */
  public static Profiler instance() {
    Profiles.start();
    return requireNonNull(running);
  }

  /** For how long it has measured. */
  public Duration age() {
    return Duration.ofNanos(System.nanoTime() - begun);
  }

  /** The figures since it started, with advice from those under the present rules. */
  @Override
  public Profile get() {
    Profile present = read(Span.PRESENT_RULES).profile();
    return new Profile(
        present.verdict(),
        present.suggestions(),
        read(Span.ALL).profile().entryPoints(),
        present.priorities(),
        present.rules(),
        present.limits());
  }

  /** The figures by priority alone, which are cheap to read. */
  public List<PriorityTimes> priorities() {
    Ledger ledger = figures;
    if (ledger == null) {
      return List.of();
    }
    synchronized (ledger) {
      return ledger.priorities();
    }
  }

  /** Figures, and how long {@link Span#LATELY} was when they were read. */
  record Reading(Profile profile, long latelyNanos) {}

  Reading read(Span span) {
    Ledger ledger = figures;
    if (ledger == null) {
      return new Reading(Profile.EMPTY, 1);
    }
    List<Workload> workloads;
    long nanos;
    synchronized (ledger) {
      nanos = ledger.latelyNanos(System.nanoTime());
      Lists.reversed(Call.takeEnded()).forEach(ledger::countEnded);
      workloads = ledger.records().stream().map(record -> Workload.of(record, span)).toList();
    }
    Advisor advisor = new Advisor(workloads, RuntimeConfig.settings(), Obstacles.present());
    return new Reading(advisor.profile(priorities()), nanos);
  }

  @Override
  public void run() {
    while (true) {
      try {
        measure();
      } catch (Throwable e) {
        Faults.report(e);
        nap(LONGEST_REST_NANOS);
      }
    }
  }

  private void measure() {
    CpuProbe.load();
    Ledger ledger = figures != null ? figures : new Ledger();
    figures = ledger;
    CallSampler calls = sampler != null ? sampler : new CallSampler(ledger, auto);
    sampler = calls;
    EntryPoints.count();
    long last = System.nanoTime();
    long threadsAt = last - THREADS_NANOS;
    long reviewedAt = last;
    long activeAt = last;
    DutyCycle duty = new DutyCycle(REST_FACTOR, SAVINGS_NANOS, LONGEST_REST_NANOS, last);
    while (true) {
      long now = System.nanoTime();
      long cpu = CpuProbe.cpuTime(this);
      List<ThreadTask> stale;
      synchronized (ledger) {
        List<Call> ended = Call.takeEnded();
        Lists.reversed(ended).forEach(ledger::countEnded);
        if (now - reviewedAt >= REVIEW_NANOS) {
          reviewedAt = now;
          auto.review(ledger.records(), RuntimeConfig.settings().auto());
          ledger.tidy(now);
        }
        if (now - threadsAt >= THREADS_NANOS) {
          calls.sampleThreads(now - threadsAt);
          threadsAt = now;
        }
        stale = calls.sampleCalls(now - last);
        activeAt = ended.isEmpty() && !calls.hasCalls() ? activeAt : now;
      }
      last = now;
      stale.forEach(BasePriorities::update);
      duty.charge(CpuProbe.cpuTime(this) - cpu, now);
      nap(Math.max(duty.rest(now), now - activeAt < IDLE_NANOS ? SAMPLE_NANOS : IDLE_NANOS));
    }
  }
}
