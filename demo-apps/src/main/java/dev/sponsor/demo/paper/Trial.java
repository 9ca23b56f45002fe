package dev.sponsor.demo.paper;

import dev.sponsor.Sponsor;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to provoke a fault. Low tasks run up to the work that they will owe to an urgent one.
 * They are then stayed, or crowded out by medium tasks, and the urgent task makes its request.
 *
 * <p>The trial itself waits only by sleeping: a join or a latch would sponsor the low tasks.
 */
final class Trial {
  /** What a task does. */
  interface Action {
    void run() throws Exception;
  }

  /** Starts an example's low tasks, and returns the urgent task's request. */
  interface Script {
    Action arrange(Trial trial) throws InterruptedException;
  }

  private static final int LOW = 1;
  private static final int MEDIUM = 5;
  private static final int URGENT = 9;
  private static final int DIRECTOR = 10;

  private static final int CORES = Runtime.getRuntime().availableProcessors();

  /** A few milliseconds: far more than a low task can do before it is preempted. */
  private static final long UNIT_STEPS = 2_000_000;

  /** Many times what the low tasks owe, so that a busy machine cannot change the order. */
  private static final int MEDIUM_UNITS = 50 * CORES;

  /** How long nothing may move, with every low task at priority 0, before that is a deadlock. */
  private static final Duration STANDSTILL = Duration.ofMillis(200);

  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final ThreadFactory factory;
  private final List<Thread> tasks = new CopyOnWriteArrayList<>();
  private final List<Thread> lowTasks = new CopyOnWriteArrayList<>();
  private final List<Thread> paused = new CopyOnWriteArrayList<>();
  private final AtomicInteger mediumUnitsLeft = new AtomicInteger(MEDIUM_UNITS);
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private volatile boolean requested;
  private volatile boolean served;
  private volatile boolean servedLast;

  @SuppressWarnings("unused") // Keeps the JIT from removing the work.
  private volatile long sink;

  Trial(ThreadFactory factory) {
    this.factory = factory;
  }

  /** Returns whether the fault occurred. Every task has ended by then. */
  @SuppressWarnings("try") // A scope does its work by being open.
  boolean provoke(Fault fault, Script script) throws InterruptedException {
    try (var unused = Sponsor.at(DIRECTOR)) {
      Action request = script.arrange(this);
      boolean occurred =
          switch (fault) {
            case SPECULATIVE_DEADLOCK -> deadlocksWhenStayed(request);
            case PREEMPTIVE_DELAY -> waitsForMediumWork(request);
          };
      lowTasks.forEach(Sponsor::resume);
      await("every task ends", () -> tasks.stream().noneMatch(Thread::isAlive));
      return occurred;
    }
  }

  /** Starts a low task, and returns when it has ended or has reached {@link #owedWork}. */
  void low(Action action) throws InterruptedException {
    Thread task = start("low", LOW, action);
    lowTasks.add(task);
    await("a low task gets ready", () -> paused.contains(task) || !task.isAlive());
  }

  /** The work that a low task will owe. It begins once the urgent task has arrived. */
  void owedWork() {
    paused.add(Thread.currentThread());
    while (!requested) {
      LockSupport.park();
    }
    workOneUnit();
  }

  private boolean deadlocksWhenStayed(Action request) throws InterruptedException {
    lowTasks.forEach(Sponsor::stay);
    Thread urgent = startUrgent(request);
    long[] lastMoved = {System.nanoTime()};
    await(
        "the request ends or deadlocks",
        () -> {
          if (urgent.getState() != Thread.State.WAITING || anyLowTaskMayRun()) {
            lastMoved[0] = System.nanoTime();
          }
          return served || System.nanoTime() - lastMoved[0] > STANDSTILL.toNanos();
        });
    return !served;
  }

  private boolean anyLowTaskMayRun() {
    return lowTasks.stream().anyMatch(low -> low.isAlive() && Sponsor.effectivePriority(low) > 0);
  }

  private boolean waitsForMediumWork(Action request) throws InterruptedException {
    for (int i = 0; i < 2 * CORES; i++) {
      start("medium", MEDIUM, this::doMediumWork);
    }
    await("medium tasks fill the cores", () -> mediumUnitsLeft.get() <= MEDIUM_UNITS - 2 * CORES);
    startUrgent(request);
    await("the request ends", () -> served);
    return servedLast;
  }

  private void doMediumWork() {
    while (!served && mediumUnitsLeft.getAndDecrement() > 0) {
      workOneUnit();
    }
  }

  private Thread startUrgent(Action request) {
    return start(
        "urgent",
        URGENT,
        () -> {
          requested = true;
          paused.forEach(LockSupport::unpark);
          request.run();
          servedLast = mediumUnitsLeft.get() <= 0;
          served = true;
        });
  }

  private Thread start(String name, int priority, Action action) {
    Thread task =
        Sponsor.start(
            priority,
            factory,
            () -> {
              try {
                action.run();
              } catch (Exception e) {
                failure.compareAndSet(null, e);
              }
            });
    task.setName(name + "-" + tasks.size());
    tasks.add(task);
    return task;
  }

  private void workOneUnit() {
    long state = 1;
    for (long step = 0; step < UNIT_STEPS; step++) {
      state = (state ^ (state >>> 29)) * 0x9E3779B97F4A7C15L + step;
    }
    sink = state;
  }

  private void await(String what, BooleanSupplier condition) throws InterruptedException {
    long begun = System.nanoTime();
    boolean met;
    do {
      Thread.sleep(1);
      met = condition.getAsBoolean();
      if (failure.get() != null) {
        throw new IllegalStateException("a task failed", failure.get());
      }
      if (!met && System.nanoTime() - begun > PATIENCE.toNanos()) {
        throw new IllegalStateException("timed out waiting until " + what);
      }
    } while (!met);
  }
}
