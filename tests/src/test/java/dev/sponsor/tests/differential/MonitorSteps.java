package dev.sponsor.tests.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A monitor's holder interrupts and notifies its waiters, while others are blocked on entry. */
final class MonitorSteps {
  private enum Notification {
    ALL,
    ONE_FOR_EACH,
    PASSED_ON
  }

  private final Step step;
  private final Notification notification;
  private final Object monitor = new Object();

  // Guarded by the monitor.
  private int arrived;
  private int visits;
  private boolean open;

  private MonitorSteps(Step step) {
    this.step = step;
    notification = step.choose(Notification.class);
  }

  static void waitAndNotify(Step step) {
    new MonitorSteps(step).waitAndNotify();
  }

  private void waitAndNotify() {
    if (step.oneIn(3)) {
      step.noteOutcome(step.call("time-out", this::waitBriefly));
      step.noteOutcome(step.callInterrupted("wait", this::waitBriefly));
    }
    List<Call> waiters = new ArrayList<>();
    for (int left = step.between(1, 5); left > 0; left--) {
      long millis = step.oneIn(2) ? 0 : TimeUnit.HOURS.toMillis(1);
      int depth = step.between(1, 3);
      waiters.add(step.call("wait " + millis, () -> waitNested(depth, millis)));
    }
    Await.until("all wait", () -> countArrived() == waiters.size());

    List<Call> entrants = new ArrayList<>();
    synchronized (monitor) {
      for (int left = step.between(0, 3); left > 0; left--) {
        Call entrant = step.call("enter", this::visit);
        entrants.add(entrant);
        Await.until("it blocks", () -> entrant.thread().getState() == Thread.State.BLOCKED);
      }
      step.interruptSome(entrants);
      step.interruptSome(waiters);
      open = true;
      switch (notification) {
        case ALL -> monitor.notifyAll();
        case ONE_FOR_EACH -> waiters.forEach(unused -> monitor.notify());
        case PASSED_ON -> monitor.notify();
      }
      step.note("visits while held", visits);
    }

    waiters.forEach(step::noteOutcome);
    entrants.forEach(step::noteOutcome);
    synchronized (monitor) {
      step.note("visits", visits);
    }
  }

  private String waitNested(int depth, long millis) throws InterruptedException {
    synchronized (monitor) {
      if (depth > 1) {
        return waitNested(depth - 1, millis);
      }
      arrived++;
      try {
        // One that is both notified and interrupted may return or throw. The next wait throws.
        while (!open || Thread.currentThread().isInterrupted()) {
          monitor.wait(millis);
        }
        return "notified";
      } finally {
        visit();
        if (notification == Notification.PASSED_ON) {
          monitor.notify();
        }
      }
    }
  }

  @SuppressWarnings("WaitNotInLoop") // A spurious wake-up has the same outcome.
  private boolean waitBriefly() throws InterruptedException {
    synchronized (monitor) {
      monitor.wait(1);
      return Thread.holdsLock(monitor);
    }
  }

  /** Loses a count unless the monitor excludes. */
  private String visit() {
    synchronized (monitor) {
      int before = visits;
      Thread.yield();
      visits = before + 1;
      return "entered";
    }
  }

  private int countArrived() {
    synchronized (monitor) {
      return arrived;
    }
  }
}
