package dev.sponsor.tests.torture;

import static dev.sponsor.tests.torture.Round.check;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sponsor.Sponsor;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;

/** The random choices of one thread. */
final class Worker {
  /** Something that a worker does, and may be interrupted in. */
  @FunctionalInterface
  interface Step {
    void take(Worker worker) throws InterruptedException;
  }

  /** How to acquire. */
  enum Form {
    PLAIN,
    INTERRUPTIBLE,
    TRY,
    TIMED
  }

  /** Unwinds out of nested resources, so that they are also released by an exception. */
  private static final class Unwind extends RuntimeException {}

  private final Round round;
  private final SplittableRandom dice;

  Worker(Round round, SplittableRandom dice) {
    this.round = round;
    this.dice = dice;
  }

  boolean oneIn(int chances) {
    return dice.nextInt(chances) == 0;
  }

  Form form() {
    return Form.values()[dice.nextInt(round.timeOuts ? 4 : 2)];
  }

  /** Whether to give a lock up for a while, in a timed wait. */
  boolean waits() {
    return round.timeOuts && oneIn(8);
  }

  long nanos() {
    return dice.nextLong(1, 2_000_000);
  }

  void attempt(Step step) {
    try {
      step.take(this);
    } catch (InterruptedException e) {
      check(round.interrupts, "interrupted by nobody");
    } catch (Unwind expected) {
      // The step is over.
    }
  }

  /** Does one thing, which needs no guard before the one at {@code from}. */
  void step(int from) throws InterruptedException {
    round.operations.increment();
    if (from < round.guards.size() && !oneIn(4)) {
      int index = dice.nextInt(from, round.guards.size());
      round.guards.get(index).enter(this, worker -> worker.step(index + 1));
      return;
    }
    switch (dice.nextInt(20)) {
      case 0, 1 -> Thread.yield();
      case 2 -> NANOSECONDS.sleep(nanos() / 10);
      case 3, 4, 5 -> disturb();
      case 6 -> delegate(from);
      case 7 -> keepPermit();
      case 8 -> throw new Unwind();
      default -> spin();
    }
  }

  void disturb() {
    Thread victim = round.anyWorker(dice);
    int choice = dice.nextInt(16);
    if (choice < 4 && round.interrupts) {
      victim.interrupt();
    } else if (choice >= 4 && choice < 8 && round.stackTraces) {
      check(victim.getStackTrace() != null, "no stack trace");
    } else if (choice == 8 && round.stackTraces) {
      int effective = Sponsor.effectivePriority(victim);
      check(effective >= 1 && effective <= 10, "effective priority " + effective);
    } else if (choice > 8 && round.priorityChanges) {
      victim.setPriority(dice.nextInt(1, 11));
    }
  }

  void spin() {
    long until = System.nanoTime() + nanos() / (oneIn(50) ? 1 : 50);
    while (System.nanoTime() - until < 0) {
      Thread.onSpinWait();
    }
  }

  /** Being preempted or held back must leave the permit and the interrupt status alone. */
  private void keepPermit() {
    Thread self = Thread.currentThread();
    if (round.interrupts && oneIn(2)) {
      self.interrupt();
      spin();
      check(Thread.interrupted(), "the interrupt status was lost");
    } else {
      // The first call may load classes, which may park.
      spin();
      LockSupport.unpark(self);
      spin();
      LockSupport.park();
    }
  }

  /** Has another thread take a step, and waits for it in one of several ways. */
  private void delegate(int from) {
    Worker child = new Worker(round, dice.split());
    Runnable work = () -> child.attempt(worker -> worker.step(from));
    Executor fresh = body -> round.newThread("child", child.dice, body).start();
    switch (dice.nextInt(5)) {
      case 0 -> {
        Thread thread = round.newThread("child", dice, work);
        thread.start();
        insist(unused -> thread.join());
      }
      case 1 -> {
        CountDownLatch done = new CountDownLatch(1);
        fresh.execute(
            () -> {
              work.run();
              done.countDown();
            });
        insist(unused -> done.await());
      }
      case 2 -> await(round.pool.submit(() -> round.run(work)));
      case 3 -> await(CompletableFuture.runAsync(work, round.pool).thenRun(child::spin));
      default ->
          CompletableFuture.runAsync(work, fresh)
              .thenCompose(unused -> CompletableFuture.runAsync(child::spin, fresh))
              .join();
    }
  }

  private void await(Future<?> future) {
    while (true) {
      try {
        Object unused = round.timeOuts ? future.get(nanos(), NANOSECONDS) : future.get();
        return;
      } catch (InterruptedException | TimeoutException expected) {
        // No child may outlive its round.
      } catch (ExecutionException e) {
        throw new AssertionError(e);
      }
    }
  }

  /** Takes a step again and again, until it is not interrupted. */
  void insist(Step step) {
    while (true) {
      try {
        step.take(this);
        return;
      } catch (InterruptedException e) {
        check(round.interrupts, "interrupted by nobody");
      }
    }
  }
}
