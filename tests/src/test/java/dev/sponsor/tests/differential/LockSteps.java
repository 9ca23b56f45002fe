package dev.sponsor.tests.differential;

import static dev.sponsor.tests.differential.Guard.WHOLE;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Waiters queue for a guard, and its holder interrupts some of them and releases at once. */
final class LockSteps {
  private final Step step;
  private final Guard.Kind kind;
  private final boolean fair;
  private final Guard guard;
  private final AtomicInteger sharesOut = new AtomicInteger();
  private final AtomicInteger admitted = new AtomicInteger();

  private LockSteps(Step step) {
    this.step = step;
    kind = step.choose(Guard.Kind.class);
    fair = step.choose("fair");
    guard = kind.create(fair);
  }

  static void contend(Step step) throws InterruptedException {
    new LockSteps(step).contend();
  }

  static void cancelLoneWaiters(Step step) {
    new LockSteps(step).cancelLoneWaiters();
  }

  /** With one waiter, the least time passes between its interrupt and the release. */
  private void cancelLoneWaiters() {
    for (int round = 0; round < 6; round++) {
      hold();
      Call waiter = enqueue();
      waiter.interrupt();
      release(false);
      step.noteOutcome(waiter);
    }
  }

  private void contend() throws InterruptedException {
    hold();
    List<Call> waiters = new ArrayList<>();
    for (int left = step.between(1, 6); left > 0; left--) {
      waiters.add(enqueue());
    }
    failToTake();
    step.note("queued", guard.queueLength());
    List<Call> racers = step.oneIn(3) ? List.of(raceTheRelease()) : List.of();
    boolean downgrade = kind == Guard.Kind.READ_WRITE_LOCK && step.choose("downgrade");
    boolean again = step.choose("take again");

    step.interruptSome(waiters);
    release(downgrade);
    if (again) {
      guard.take(WHOLE);
      step.note("leader", use(WHOLE));
    }

    waiters.forEach(step::noteOutcome);
    racers.forEach(step::noteOutcome);
    step.note("queued", guard.queueLength());
    step.note("free", guard.tryTake(WHOLE, 0, MICROSECONDS));
    if (guard instanceof Guard.OfSemaphore permits) {
      step.note("spare permits", permits.semaphore().availablePermits());
    }
  }

  private void hold() {
    guard.take(WHOLE);
    sharesOut.addAndGet(WHOLE);
  }

  private Call enqueue() {
    int shares = kind.drawShares(step);
    Guard.Way way = step.draw(Guard.Way.class);
    int ahead = guard.queueLength();
    Call waiter =
        step.call(shares + " " + way, () -> way.take(guard, shares) ? use(shares) : "timed out");
    Await.until(waiter.name() + " queues", () -> guard.queueLength() > ahead);
    return waiter.awaitParked();
  }

  private void failToTake() {
    int shares = kind.drawShares(step);
    int micros = step.between(0, 500);
    if (step.oneIn(2)) {
      step.noteOutcome(step.call("time-out", () -> guard.tryTake(shares, micros, MICROSECONDS)));
    }
    if (step.oneIn(4)) {
      step.noteOutcome(
          step.callInterrupted("take", () -> Guard.Way.INTERRUPTIBLY.take(guard, shares)));
    }
  }

  /** Either outcome is right, as long as the guard ends up free. */
  private Call raceTheRelease() {
    int shares = kind.drawShares(step);
    int micros = step.between(50, 400);
    Call racer =
        step.call(
            "time-out near the release",
            () -> {
              if (guard.tryTake(shares, micros, MICROSECONDS)) {
                guard.give(shares);
              }
              return "ended";
            });
    return racer.awaitParked();
  }

  private void release(boolean downgrade) {
    if (downgrade) {
      guard.take(1);
      sharesOut.addAndGet(1 - WHOLE);
      guard.give(WHOLE);
      Await.pause();
    }
    int held = downgrade ? 1 : WHOLE;
    sharesOut.addAndGet(-held);
    guard.give(held);
  }

  private String use(int shares) {
    int out = sharesOut.addAndGet(shares);
    int before = admitted.getAndIncrement();
    Thread.yield();
    sharesOut.addAndGet(-shares);
    guard.give(shares);
    if (out > WHOLE) {
      return "not excluded";
    }
    // Even a fair guard leaves the order open among those who hold it together.
    return fair && shares == WHOLE ? "admitted after " + before : "admitted";
  }
}
