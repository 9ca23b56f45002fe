package dev.sponsor.sched.placement;

import static dev.sponsor.sched.placement.CorePosition.UNKNOWN;
import static dev.sponsor.sched.placement.Runner.AT_REST;
import static java.util.Objects.requireNonNull;

import dev.sponsor.jdk.CpuProbe;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the threads that may run on different cores. On a busy machine Linux often wakes a thread
 * behind another and leaves a core idle for milliseconds, and it knows nothing of the ranks.
 *
 * <p>It takes no lock, and goes by where each thread last polled. A mistake costs only time. A
 * thread that is moved can run, and see its confinement, before the mover has ended that. So only
 * those that are deep in a computation are moved. Another is relieved by an equal that was held.
 *
 * <p>Only the ticker pulls a thread to an empty core, because moving one that runs blocks the
 * mover.
 */
public final class CorePlacement {
  // Both are set once, before the ticker starts, and only if threads may be moved.
  private static Runner.@Nullable All runners;
  private static @Nullable PlacementLinker linker;

  private CorePlacement() {}

  /** Lets it move these threads among that many cores, when priorities have come to compete. */
  public static void enable(Runner.All all, int cores) {
    runners = all;
    linker = new PlacementLinker(cores);
  }

  /** Makes a thread that is about to be let go wake on the freest core, the caller's if that is. */
  public static void beforeWaking(Runner sleeper) {
    try {
      if (CorePosition.isLinked()) {
        sleeper.position().wakeOn(loadsBut(sleeper).freest(CorePosition.currentCore()));
      }
    } catch (VirtualMachineError ignored) {
      // It must still be woken, wherever that is.
    }
  }

  /** Moves away from the caller's core the threads below that rank that would be slow to stop. */
  public static void claimCore(Runner own, int rank) {
    int core = own.position().core();
    for (int i = core == UNKNOWN ? -1 : runners().count() - 1; i >= 0; i--) {
      Runner other = runners().get(i);
      if (other != null
          && other.position().core() == core
          && isSlow(other)
          && other.runningRank() < rank) {
        int freest = loadsBut(other).freest(core);
        if (freest != core) {
          other.position().moveTo(freest);
        }
      }
    }
  }

  /** Called by the ticker while priorities compete. {@code holding}: platform threads are held. */
  public static void contestedTick(boolean holding) {
    if (CorePosition.isLinked()) {
      fillEmptyCore();
    } else if (linker != null && (holding || isAnySlow())) {
      linker.noteNeed();
    }
  }

  /** Called by a thread that is about to block, which may leave its core with nothing to do. */
  public static void vacating(Runner own) {
    int core = CorePosition.currentCore();
    if (core == UNKNOWN || loadsBut(own).threadsOn(core) > 0) {
      return;
    }
    for (int i = runners().count() - 1; i >= 0; i--) {
      Runner runner = runners().get(i);
      if (runner != null && runner != own && runner.canBeRelieved() && isOffCore(runner)) {
        runner.relieve();
        return;
      }
    }
  }

  private static boolean isAnySlow() {
    for (int i = runners().count() - 1; i >= 0; i--) {
      Runner runner = runners().get(i);
      if (runner != null && isSlow(runner)) {
        return true;
      }
    }
    return false;
  }

  /** Finds work for a core that has none, while a thread waits behind another. */
  private static void fillEmptyCore() {
    CoreLoads loads = loadsBut(null);
    int freest = loads.freest(CorePosition.currentCore());
    for (int i = runners().count() - 1; i >= 0 && loads.threadsOn(freest) == 0; i--) {
      Runner runner = runners().get(i);
      if (runner == null || loads.threadsOn(runner.position().core()) <= 1) {
        continue;
      }
      if (isSlow(runner) && isOffCore(runner)) {
        runner.position().moveTo(freest);
        return;
      } else if (runner.canBeRelieved() && isOffCore(runner)) {
        runner.relieve();
        return;
      }
    }
  }

  private static boolean isSlow(Runner runner) {
    return runner.runningRank() != AT_REST && runner.isSlowToAnswer();
  }

  // Moving a thread that is on its core would block the caller until it has been stopped.
  private static boolean isOffCore(Runner runner) {
    Thread thread = runner.platformThread();
    long before = thread == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(thread);
    return thread != null && before != CpuProbe.UNKNOWN && CpuProbe.cpuTime(thread) == before;
  }

  private static CoreLoads loadsBut(@Nullable Runner mover) {
    CoreLoads loads = new CoreLoads(CorePosition.coreCount());
    for (int i = runners().count() - 1; i >= 0; i--) {
      Runner runner = runners().get(i);
      int rank = runner == null || runner == mover ? AT_REST : runner.runningRank();
      if (runner != null && rank != AT_REST) {
        loads.add(runner.position().core(), rank);
      }
    }
    return loads;
  }

  private static Runner.All runners() {
    return requireNonNull(runners);
  }
}
