package dev.sponsor.tests.differential;

import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.util.SplittableRandom;

/** Prints a line for each step. Its arguments are the number of steps and then the seeds. */
final class Program {
  static final String SEPARATOR = " | ";

  private enum Kind {
    LOCK(LockSteps::contend),
    LONE_WAITER(LockSteps::cancelLoneWaiters),
    PERMITS(PermitSteps::share),
    CONDITION(ConditionSteps::signal),
    MONITOR(MonitorSteps::waitAndNotify),
    TAKERS(QueueSteps::serveTakers),
    PUTTERS(QueueSteps::servePutters),
    FUTURE_TASK(FutureSteps::endTask),
    COMPLETABLE_FUTURE(FutureSteps::endStages),
    POOL_SHUTDOWN(PoolSteps::fillAndShutDown),
    POOL_RESIZE(PoolSteps::fillAndResize),
    SCHEDULED_POOL(ScheduledPoolSteps::fillAndEnd),
    PERIODIC(ScheduledPoolSteps::endPeriodicTask),
    CONNECTIONS(ConnectionSteps::borrow);

    @SuppressWarnings("ImmutableEnumChecker") // A static method.
    private final Script script;

    Kind(Script script) {
      this.script = script;
    }
  }

  private interface Script {
    void perform(Step step) throws Exception;
  }

  private Program() {}

  public static void main(String[] args) throws InterruptedException {
    int steps = Integer.parseInt(args[0]);
    for (int i = 1; i < args.length; i++) {
      SplittableRandom seeds = new SplittableRandom(Long.parseLong(args[i]));
      for (int number = 0; number < steps; number++) {
        run("seed " + args[i] + " step " + number, new Step(seeds.nextLong()));
      }
    }
  }

  /** A step that breaks ends the program, since its threads would disturb the steps after it. */
  private static void run(String title, Step step) throws InterruptedException {
    Kind kind = step.choose(Kind.class);
    // The agent takes other paths while threads are kept off the CPU.
    int hogs = step.oneIn(16) ? Runtime.getRuntime().availableProcessors() : 0;
    step.note("busy cores", hogs > 0);
    Call leader;
    boolean ended;
    try (Kit.Hogs load = Kit.hogs(ThreadKind.PLATFORM, hogs, Thread.MIN_PRIORITY)) {
      leader =
          step.call(
              "leader",
              () -> {
                step.note(Thread.currentThread().getName());
                kind.script.perform(step);
                return "done";
              });
      ended = Backports.join(leader.thread(), Await.PATIENCE.multipliedBy(2));
    }
    step.note(ended ? leader.outcome() : "hangs");
    System.out.println(title + SEPARATOR + String.join(SEPARATOR, step.notes()));
    Throwable failure = ended ? leader.thrown() : new AssertionError("The leader hangs");
    if (failure != null) {
      throw new AssertionError(title + " broke", failure);
    }
  }
}
