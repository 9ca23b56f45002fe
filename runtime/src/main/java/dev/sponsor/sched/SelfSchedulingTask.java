package dev.sponsor.sched;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.VirtualThreads;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A task that is its virtual thread's own {@link Executor}, so that a submission says whose it is.
 */
public abstract class SelfSchedulingTask extends ScheduledTask implements Executor {
  private static final Object MISSED_LOCK = new Pinning.Monitor();

  // The tasks whose submission failed, guarded by MISSED_LOCK.
  private static @Nullable SelfSchedulingTask firstMissed;
  private @Nullable SelfSchedulingTask nextMissed;
  private boolean missed;

  /** A task for a thread that the scheduler does not control yet. */
  protected SelfSchedulingTask(Thread thread, int base) {
    super(thread, base);
  }

  /** Becomes the scheduler of its virtual thread, which is still being constructed. */
  public final void schedule(Thread own) {
    // Even equals take turns on the carriers.
    PollFlag.arm();
    if (CarrierSettings.settle()) {
      CoreAllocator.balance();
    }
    VirtualThreads.setScheduler(own, this);
  }

  // Runs pinned, perhaps on a carrier: no class loading, and no lock that an unmounted thread
  // holds.
  @Override
  public final void execute(Runnable continuation) {
    boolean own = true;
    try {
      own = continuation == continuation();
      if (own && !isHeldBack()) {
        Dispatcher.submit(this);
      }
    } catch (VirtualMachineError e) {
      // The stack or the heap is full, and the thread is already marked as woken. No call is safe
      // here, so the ticker is left to find it.
      synchronized (MISSED_LOCK) {
        if (queue == null && !missed) {
          missed = true;
          nextMissed = firstMissed;
          firstMissed = this;
        }
      }
    }
    if (!own) {
      // A child starts with its parent's scheduler, and keeps it if its own task could not be made.
      VirtualThreads.defaultScheduler().execute(continuation);
    }
  }

  // The caller may be the one thread that wakes every waiter of every monitor, so it must not die.
  private boolean isHeldBack() {
    try {
      return holdsBack();
    } catch (RuntimeException | LinkageError e) {
      Faults.report(e);
      return false;
    }
  }

  /** Submits the tasks whose own submission failed. */
  static void submitMissed() {
    while (true) {
      SelfSchedulingTask task;
      synchronized (MISSED_LOCK) {
        task = firstMissed;
        if (task == null) {
          return;
        }
        firstMissed = task.nextMissed;
        task.nextMissed = null;
        task.missed = false;
      }
      Dispatcher.submit(task);
    }
  }

  /** Called when the thread becomes runnable. If true, the callee submits it later. */
  protected abstract boolean holdsBack();
}
