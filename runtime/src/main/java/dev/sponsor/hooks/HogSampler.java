package dev.sponsor.hooks;

import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.DutyCycle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds out where threads compute without answering a poll, and has polls put there. The JDK's
 * classes get theirs only this way, so that a program pays for none that it does not need.
 */
public final class HogSampler extends OwnThread {
  /** Changes code, which the runtime has no means to do. */
  public interface Rewriter {
    /** Adds polls where one thread has had these stacks, a moment apart. */
    void addPolls(List<StackTraceElement[]> stacks);
  }

  // A thread that stays in native code is sampled in vain, for as long as it does.
  private static final int REST_FACTOR = 500;
  private static final long SAMPLE_NANOS = 300_000;
  private static final long BURST_NANOS = 5_000_000;
  private static final long LONGEST_REST_NANOS = 1_000_000_000;
  private static final long PAUSE_NANOS = 5_000_000;
  private static final int STACKS = 5;
  private static final long APART_NANOS = 500_000;

  // Set once, before the ticker starts.
  private static @Nullable HogSampler instance;

  private final Rewriter rewriter;
  private final DutyCycle duty =
      new DutyCycle(REST_FACTOR, BURST_NANOS, LONGEST_REST_NANOS, System.nanoTime());

  /** When it next wants to be woken. */
  private volatile long dueAt = System.nanoTime();

  private volatile boolean wanted;

  private int rounds;

  // The ticker's own.
  private boolean started;

  private HogSampler(Rewriter rewriter) {
    super("sponsor-polls");
    this.rewriter = rewriter;
  }

  /** Gives the runtime its means of adding polls. The thread starts when it is first needed. */
  public static void rewriteWith(Rewriter rewriter) {
    instance = new HogSampler(rewriter);
  }

  /** Called by the ticker, which must not take a stack or load a class itself. */
  static void tick(long now) {
    HogSampler sampler = instance;
    if (sampler == null
        || sampler.wanted
        || now - sampler.dueAt < 0
        || Scheduler.unresponsive().isEmpty()) {
      return;
    }
    if (!sampler.started) {
      // If the system has no thread to give, it is asked again later.
      sampler.dueAt = now + LONGEST_REST_NANOS;
      sampler.start();
      sampler.started = true;
    }
    sampler.wanted = true;
    sampler.wake();
  }

  @Override
  public void run() {
    while (true) {
      try {
        if (wanted) {
          sample();
        } else {
          nap(Long.MAX_VALUE);
        }
      } catch (Throwable e) {
        Faults.report(e);
      }
    }
  }

  private List<StackTraceElement[]> stacksOf(ThreadTask task) {
    List<StackTraceElement[]> stacks = new ArrayList<>();
    for (int i = 0; i < STACKS; i++) {
      stacks.add(task.stack());
      nap(APART_NANOS);
    }
    duty.charge(SAMPLE_NANOS, System.nanoTime());
    return stacks;
  }

  private void sample() {
    try {
      List<ScheduledTask> hogs = Scheduler.unresponsive();
      if (!hogs.isEmpty()) {
        // The others are likely to be in the same code, and otherwise have their turn.
        rewriter.addPolls(stacksOf((ThreadTask) hogs.get(Math.floorMod(rounds++, hogs.size()))));
      }
    } finally {
      long now = System.nanoTime();
      dueAt = now + Math.max(duty.rest(now), PAUSE_NANOS);
      wanted = false;
    }
  }
}
