package dev.sponsor.tests.differential;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.IntSupplier;

/** Waiters on a condition are interrupted before or after their signal. */
// The JDK's conditions signal in order of arrival and never wake spuriously.
@SuppressWarnings({"WaitNotInLoop", "LockNotBeforeTry"})
final class ConditionSteps {
  private enum Way {
    UNINTERRUPTIBLY,
    INTERRUPTIBLY,
    WITH_LONG_TIME_OUT,
    FOR_NANOS
  }

  private final Step step;
  private final boolean fair;
  private final Lock lock;
  private final Condition condition;
  private final IntSupplier holdCount;
  private final IntSupplier waiting;
  // Guarded by the lock.
  private int returned;

  private ConditionSteps(Step step) {
    this.step = step;
    fair = step.choose("fair");
    if (step.choose("write lock")) {
      var both = new ReentrantReadWriteLock(fair);
      lock = both.writeLock();
      condition = lock.newCondition();
      holdCount = both::getWriteHoldCount;
      waiting = () -> both.getWaitQueueLength(condition);
    } else {
      var reentrant = new ReentrantLock(fair);
      lock = reentrant;
      condition = lock.newCondition();
      holdCount = reentrant::getHoldCount;
      waiting = () -> reentrant.getWaitQueueLength(condition);
    }
  }

  static void signal(Step step) {
    new ConditionSteps(step).signal();
  }

  private void signal() {
    List<Call> waiters = new ArrayList<>();
    List<Call> interruptible = new ArrayList<>();
    for (int left = step.between(1, 6); left > 0; left--) {
      Way way = step.draw(Way.class);
      Call waiter = step.call(way.name(), holding(step.between(1, 3), () -> await(way)));
      waiters.add(waiter);
      if (way != Way.UNINTERRUPTIBLY) {
        interruptible.add(waiter);
      }
      Await.until(waiter.name() + " waits", () -> countWaiting() == waiters.size());
    }
    failToWait();

    lock.lock();
    List<Call> gone = new ArrayList<>(step.interruptSome(waiters));
    gone.retainAll(interruptible);
    List<Call> staying = new ArrayList<>(waiters);
    staying.removeAll(gone);
    // A signal could still overtake an interrupt that its thread has not yet noticed.
    Await.until("the interrupted leave", () -> waiting.getAsInt() == staying.size());
    List<Call> signalled = staying.subList(0, step.between(0, staying.size()));
    signalled.forEach(unused -> condition.signal());
    step.note("signals", signalled.size());
    step.interruptSome(signalled);
    lock.unlock();
    gone.forEach(step::noteOutcome);
    signalled.forEach(step::noteOutcome);

    lock.lock();
    step.note("still waiting", waiting.getAsInt());
    List<Call> rest = staying.subList(signalled.size(), staying.size());
    condition.signalAll();
    step.interruptSome(rest);
    lock.unlock();
    rest.forEach(step::noteOutcome);
    step.note("free", lock.tryLock());
  }

  private void failToWait() {
    int micros = step.between(0, 500);
    switch (step.between(0, 3)) {
      case 0 ->
          step.noteOutcome(
              step.call("time-out", holding(2, () -> condition.await(micros, MICROSECONDS))));
      case 1 ->
          step.noteOutcome(
              step.callInterrupted("await", holding(1, () -> await(Way.INTERRUPTIBLY))));
      case 2 -> step.note("without the lock", Call.outcomeOf(() -> await(Way.INTERRUPTIBLY)));
      default -> {}
    }
  }

  private String await(Way way) throws InterruptedException {
    boolean inTime = true;
    switch (way) {
      case UNINTERRUPTIBLY -> condition.awaitUninterruptibly();
      case INTERRUPTIBLY -> condition.await();
      case WITH_LONG_TIME_OUT -> inTime = condition.await(1, HOURS);
      case FOR_NANOS -> inTime = condition.awaitNanos(HOURS.toNanos(1)) > 0;
    }
    int before = returned++;
    return (inTime ? "signalled" : "timed out") + (fair ? " after " + before : "");
  }

  private Callable<String> holding(int holds, Callable<?> body) {
    return () -> {
      for (int i = 0; i < holds; i++) {
        lock.lock();
      }
      String outcome = Call.outcomeOf(body) + " with " + holdCount.getAsInt() + " holds";
      for (int i = 0; i < holds; i++) {
        lock.unlock();
      }
      return outcome;
    };
  }

  private int countWaiting() {
    lock.lock();
    try {
      return waiting.getAsInt();
    } finally {
      lock.unlock();
    }
  }
}
