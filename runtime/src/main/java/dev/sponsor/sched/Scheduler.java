package dev.sponsor.sched;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The scheduler, as the rest of the runtime sees it.
 *
 * <p>A task that becomes runnable goes into {@link ReadyTasks}. If there is room, a carrier is
 * called for it. If instead it outranks something that is running, {@link CoreAllocator} works out
 * who must give way. {@link Ticker} does the same at intervals, and so repairs whatever a race
 * missed.
 *
 * <p>Locks are taken in this order: the model, {@link #LOCK}, a run queue.
 */
public final class Scheduler {
  /** Guards the pool of carriers, the governor and the reserve. */
  static final Object LOCK = new Object();

  static final Object MISSED_LOCK = new Object();

  /** Tasks whose submission failed, guarded by {@link #MISSED_LOCK}. */
  static @Nullable ScheduledTask missed;

  static final int CORES = Runtime.getRuntime().availableProcessors();

  // A thread that only passes through code without polls is back sooner.
  private static final long SILENCE_NANOS = 4_000_000;

  // The JDK's own default.
  private static final int DEFAULT_MAX_CARRIERS = 256;
  private static final String PROPERTY = "jdk.virtualThreadScheduler.";
  private static volatile int maxCarriers;
  private static volatile int parallelism;
  private static volatile boolean propertiesRead;

  static {
    readProperties();
  }

  static final ReadyTasks READY = new ReadyTasks(Math.min(parallelism, CORES));

  /** No running task has a lower rank. A harmless race: the next tick corrects it. */
  static volatile int lowestRunning = ScheduledTask.RANKS;

  /** The lowest rank that is being kept off the CPU. */
  static volatile int lowestKeptOff = ScheduledTask.RANKS;

  private static volatile boolean ranksChanged;

  private Scheduler() {}

  /** Starts the ticker, which calls {@code onTick} on its own thread. */
  public static void start(Settings settings, boolean scheduling, Runnable onTick) {
    Arrays.fill(Carriers.limits, parallelism);
    StarvationReserve.configure(settings.reserve());
    Governor.configure(scheduling && settings.governor());
    Ticker.begin(onTick);
  }

  /**
   * The JDK reads its properties at the first virtual thread, so a program may set them in main.
   */
  static void readPropertiesOnce() {
    if (!propertiesRead) {
      propertiesRead = true;
      readProperties();
      CoreAllocator.balance();
    }
  }

  private static void readProperties() {
    int requested = Math.max(Integer.getInteger(PROPERTY + "parallelism", CORES), 1);
    int usual = Math.max(requested, DEFAULT_MAX_CARRIERS);
    maxCarriers = Math.max(Integer.getInteger(PROPERTY + "maxPoolSize", usual), 1);
    parallelism = Math.min(requested, maxCarriers);
  }

  /** Makes a virtual thread's task ready to run. The caller is pinned, or a platform thread. */
  public static void submit(ScheduledTask task) {
    if (task.queue != null) {
      return;
    }
    Thread caller = Threads.currentCarrier();
    Carrier carrier = caller instanceof Carrier own ? own : null;
    task.readySince = System.nanoTime();
    int rank = READY.add(task, carrier != null ? carrier.stripe : READY.stripe(caller.threadId()));
    if (rank == Priorities.STAYED) {
      if (lowestKeptOff != Priorities.STAYED) {
        CoreAllocator.balance();
      }
    } else if (carrier == null || Thread.currentThread() != carrier || !carrier.keeps()) {
      findCarrier(rank);
    }
  }

  /** Called by a carrier that has taken a task: whatever it left behind needs another. */
  static void dispatched(ScheduledTask task) {
    int rank = task.rank();
    if (rank < lowestRunning) {
      lowestRunning = rank;
    }
    if (rank == Priorities.STAYED || task.attention) {
      task.askForAttention();
    }
    if (rank != lowestRunning && PlatformAllocator.hasRunnerBelow(rank)) {
      CoreAllocator.balance();
    } else if (Carriers.hasRoomFor(ScheduledTask.OVERRIDING)
        || Ticker.isSlowerThan(Ticker.BACKLOG)
        || rank != lowestRunning) {
      int waiting = READY.bestRank();
      if (waiting > Priorities.STAYED) {
        findCarrier(waiting);
      }
    }
  }

  private static void findCarrier(int rank) {
    if (Carriers.hasRoomFor(rank)) {
      if (PlatformAllocator.hasRunnerBelow(rank)) {
        // Frees a core, so that the carrier does not have to compete for one.
        CoreAllocator.balance();
      } else if (!Carriers.isAnySpinning() && !Carriers.call()) {
        Ticker.hurry(Ticker.BACKLOG);
      }
    } else if (Carriers.isAnySpinning()) {
      return;
    } else if (rank > lowestRunning || (rank < lowestRunning && rank < lowestKeptOff)) {
      CoreAllocator.balance();
    } else {
      Ticker.hurry(Ticker.BACKLOG);
    }
  }

  /** Notes that a task's effective priority changed. {@link #applyRanks} must follow. */
  public static void rankChanged(ScheduledTask task) {
    if (noteRank(task)) {
      ranksChanged = true;
    }
  }

  /** Does both for one task. It takes no lock unless a task is queued or a platform thread runs. */
  public static void rankChangedNow(ScheduledTask task) {
    if (noteRank(task)) {
      balanceIfShared();
    }
  }

  /** Returns true if the task has a core or wants one. */
  private static boolean noteRank(ScheduledTask task) {
    Pinning.enterShallow();
    try {
      READY.rerank(task);
    } finally {
      Pinning.exit();
    }
    if (task.governed != null && task.activity() == Activity.RUNNABLE) {
      task.governed.brief = false;
      Governor.noteRunnable(task);
    }
    if (task.rank() == Priorities.STAYED) {
      task.askForAttention();
    }
    boolean wantsCore = task.queue != null || task.isRunning() || task.isKeptOff();
    if (wantsCore && task.governed == null && task.rank() < lowestRunning) {
      lowestRunning = task.rank();
    }
    return wantsCore;
  }

  /** Acts on a batch of changed ranks. */
  public static void applyRanks() {
    if (ranksChanged) {
      ranksChanged = false;
      balanceIfShared();
    }
  }

  private static void balanceIfShared() {
    if (READY.ranks() != 0 || RunnablePlatformThreads.exist()) {
      CoreAllocator.balance();
    }
  }

  /** Tells whether a task below that rank may have a core. */
  static boolean outranksRunner(int rank) {
    return lowestRunning < rank || PlatformAllocator.hasRunnerBelow(rank);
  }

  /** Tells whether a task below that priority is being kept off the CPU, or stayed. */
  public static boolean keepsOffBelow(int priority) {
    return lowestKeptOff < priority;
  }

  /** Up to {@code limit} of the tasks below that priority that are being kept off the CPU. */
  public static List<ScheduledTask> keptOffBelow(int priority, int limit) {
    List<ScheduledTask> tasks = new ArrayList<>();
    Pinning.enter();
    try {
      RunnablePlatformThreads.addHeld(tasks, priority);
      for (int rank = Priorities.STAYED; rank < priority; rank++) {
        READY.copyTo(tasks, rank, limit);
      }
    } finally {
      Pinning.exit();
    }
    return tasks;
  }

  /** The tasks that are mounted on the agent's carriers. */
  public static List<ScheduledTask> mounted() {
    List<ScheduledTask> tasks = new ArrayList<>();
    for (Carrier carrier : Carriers.all) {
      ScheduledTask task = carrier.current;
      if (task != null) {
        tasks.add(task);
      }
    }
    return tasks;
  }

  /** The tasks that have long been computing without a poll, while priorities are in use. */
  public static List<ScheduledTask> unresponsive() {
    List<ScheduledTask> tasks = new ArrayList<>();
    long now = System.nanoTime();
    for (Carrier carrier : Carriers.all) {
      ScheduledTask task = carrier.current;
      if (task != null && !carrier.isBlocked() && carrier.ignoredFor(now) >= SILENCE_NANOS) {
        tasks.add(task);
      }
    }
    RunnablePlatformThreads.addSilent(tasks, SILENCE_NANOS);
    return tasks;
  }

  /** Asks for a tick soon, and for quick ones for a while. */
  public static void tickSoon() {
    Ticker.hurry(Ticker.CONTESTED);
  }

  /** Asks for ticks every few milliseconds, for a while. */
  public static void keepTicking() {
    Ticker.hurry(Ticker.BACKLOG);
  }

  /** How many virtual threads may run at once. */
  public static int parallelism() {
    return parallelism;
  }

  /** Changes how many virtual threads may run at once. */
  public static void setParallelism(int count) {
    propertiesRead = true;
    maxCarriers = Math.max(maxCarriers, count);
    parallelism = count;
    CoreAllocator.balance();
  }

  /** How many carriers there are, stand-ins included. */
  public static int carrierCount() {
    return Carriers.all.length;
  }

  /** How many virtual threads wait for a carrier, not counting stayed ones. */
  public static long queuedCount() {
    long count = 0;
    for (int rank = Priorities.STAYED + 1; rank < ScheduledTask.RANKS; rank++) {
      count += READY.count(rank);
    }
    return count;
  }

  static int maxCarriers() {
    return maxCarriers;
  }

  /** Submits the tasks whose own submission failed. */
  static void submitMissed() {
    while (true) {
      ScheduledTask task;
      synchronized (MISSED_LOCK) {
        task = missed;
        if (task == null) {
          return;
        }
        missed = task.nextMissed;
        task.nextMissed = null;
        task.missed = false;
      }
      submit(task);
    }
  }
}
