package dev.sponsor.sched;

import static dev.sponsor.sched.SchedulerState.READY;

import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.policy.Ranks;
import org.jspecify.annotations.Nullable;

/**
 * Finds carriers for the virtual threads that become ready. If there is room, one is called. If
 * instead the task outranks something that is running, the cores are dealt again.
 */
final class Dispatcher {
  private Dispatcher() {}

  /** Makes a virtual thread's task ready to run. The caller is pinned, or a platform thread. */
  static void submit(ScheduledTask task) {
    if (task.queue != null) {
      return;
    }
    Thread caller = Threads.currentCarrier();
    Carrier carrier = caller instanceof Carrier own ? own : null;
    int rank = enqueue(task, carrier, caller);
    if (rank == Priorities.STAYED) {
      if (SchedulerState.lowestKeptOff != Priorities.STAYED) {
        CoreAllocator.balance();
      }
    } else if (carrier == null || Thread.currentThread() != carrier || !carrier.keeps()) {
      findCarrier(rank);
    }
  }

  private static int enqueue(ScheduledTask task, @Nullable Carrier carrier, Thread caller) {
    long now = System.nanoTime();
    int rank = task.rank();
    // A task that yields is submitted by its carrier, and has had its turn.
    if (carrier != null && Thread.currentThread() != carrier && carrier.turn.add(task, rank, now)) {
      return READY.added(task, rank);
    }
    if (Thread.currentThread() != carrier && task.isInFirstTurn()) {
      task.displaced = true;
      task.chargeWait();
    }
    task.readySince = now;
    return READY.add(task, carrier != null ? carrier.stripe : READY.stripe(Threads.id(caller)));
  }

  /** Called by a carrier that has taken a task: whatever it left behind needs another. */
  static void dispatched(ScheduledTask task) {
    int rank = task.rank();
    if (rank < SchedulerState.lowestMounted) {
      SchedulerState.lowestMounted = rank;
    }
    if (rank == Priorities.STAYED || task.attention) {
      task.askForAttention();
    }
    if (rank != SchedulerState.lowestMounted && SchedulerState.hasPlatformRunnerBelow(rank)) {
      CoreAllocator.balance();
    } else if (Carriers.hasRoomFor(Ranks.OVERRIDING)
        || TickRate.isSlowerThan(TickRate.BACKLOG)
        || rank != SchedulerState.lowestMounted) {
      int waiting = READY.bestRank();
      if (waiting > Priorities.STAYED) {
        findCarrier(waiting);
      }
    }
  }

  private static void findCarrier(int rank) {
    if (Carriers.hasRoomFor(rank)) {
      if (SchedulerState.hasPlatformRunnerBelow(rank)) {
        // Frees a core, so that the carrier does not have to compete for one.
        CoreAllocator.balance();
      } else if (!Carriers.isAnySpinning() && !Carriers.call()) {
        TickRate.hurry(TickRate.BACKLOG);
      }
    } else if (Carriers.isAnySpinning()) {
      return;
    } else if (rank > SchedulerState.lowestMounted
        || (rank < SchedulerState.lowestMounted && rank < SchedulerState.lowestKeptOff)) {
      CoreAllocator.balance();
    } else {
      TickRate.hurry(TickRate.BACKLOG);
    }
  }
}
