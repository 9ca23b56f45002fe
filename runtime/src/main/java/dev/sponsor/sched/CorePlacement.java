package dev.sponsor.sched;

import static dev.sponsor.sched.CarrierSettings.CORES;
import static dev.sponsor.sched.SchedulerState.PLATFORM;
import static dev.sponsor.sched.host.CorePosition.UNKNOWN;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.sched.host.CorePosition;
import dev.sponsor.sched.policy.CoreLoads;
import dev.sponsor.sched.policy.UnheldContenders;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the threads that may run on different cores. On a busy machine Linux often wakes a thread
 * behind another and leaves a core idle for milliseconds, and it knows nothing of the ranks.
 *
 * <p>It takes no lock, and goes by where each thread last polled. A mistake costs only time.
 */
final class CorePlacement {
  /** A platform thread that may have a core: a carrier, or one of the program's. */
  interface Runner {
    CorePosition position();

    /** The task that it is running, or null if it needs no core. */
    @Nullable ScheduledTask running();

    /** Tells whether it has lately been slow to reach a poll. */
    boolean isSlowToAnswer();
  }

  private static final UnheldContenders UNHELD = PLATFORM.unheld();

  private CorePlacement() {}

  /** Makes a thread that is about to be let go wake on the freest core, the caller's if that is. */
  static void beforeWaking(Runner sleeper) {
    try {
      if (CorePosition.isLinked()) {
        sleeper.position().wakeOn(loadsBut(sleeper).freest(CorePosition.currentCore()));
      }
    } catch (VirtualMachineError ignored) {
      // It must still be woken, wherever that is.
    }
  }

  /**
   * Notes where the caller is, and moves away the lower threads there that would be slow to stop.
   */
  static void claimCore(Runner own, int rank) {
    own.position().locate();
    int core = own.position().core();
    if (core == UNKNOWN
        || !SchedulerState.outranksRunner(rank) && !SchedulerState.keepsOffBelow(rank)) {
      return;
    }
    for (int i = count() - 1; i >= 0; i--) {
      Runner other = runner(i);
      ScheduledTask task = other == null ? null : other.running();
      if (other != null
          && task != null
          && task.rank() < rank
          && other.position().core() == core
          && other.isSlowToAnswer()) {
        int freest = loadsBut(other).freest(core);
        if (freest != core) {
          other.position().moveTo(freest);
        }
      }
    }
  }

  /** Moves one thread that waits behind another to a core that has none. Called by the ticker. */
  static void fillEmptyCore() {
    if (!CorePosition.isLinked()) {
      return;
    }
    CoreLoads loads = loadsBut(null);
    int freest = loads.freest(CorePosition.currentCore());
    for (int i = count() - 1; i >= 0 && loads.threadsOn(freest) == 0; i--) {
      Runner runner = runner(i);
      if (runner != null
          && loads.threadsOn(runner.position().core()) > 1
          && isOffCore(runner.running())) {
        runner.position().moveTo(freest);
        return;
      }
    }
  }

  // Moving a thread that is on its core would block the caller until it has been stopped.
  private static boolean isOffCore(@Nullable ScheduledTask task) {
    Thread thread = task == null ? null : CpuProbe.runnerOf(task.thread());
    long before = thread == null ? CpuProbe.UNKNOWN : CpuProbe.cpuTime(thread);
    return thread != null && before != CpuProbe.UNKNOWN && CpuProbe.cpuTime(thread) == before;
  }

  private static CoreLoads loadsBut(@Nullable Runner mover) {
    CoreLoads loads = new CoreLoads(CORES);
    for (int i = count() - 1; i >= 0; i--) {
      Runner runner = runner(i);
      ScheduledTask task = runner == null || runner == mover ? null : runner.running();
      if (runner != null && task != null) {
        loads.add(runner.position().core(), task.rank());
      }
    }
    return loads;
  }

  private static int count() {
    return Carriers.all.length + UNHELD.size();
  }

  private static @Nullable Runner runner(int index) {
    Carrier[] carriers = Carriers.all;
    if (index < carriers.length) {
      return carriers[index];
    }
    return index - carriers.length < UNHELD.size()
        ? (Runner) UNHELD.get(index - carriers.length)
        : null;
  }
}
