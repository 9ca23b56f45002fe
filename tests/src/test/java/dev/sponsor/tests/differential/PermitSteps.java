package dev.sponsor.tests.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;

/** Waiters keep their permits, so one that is lost or handed out twice shows in the balance. */
final class PermitSteps {
  private record Request(int permits, Guard.Way way) {}

  private PermitSteps() {}

  static void share(Step step) {
    int debt = step.between(0, 2);
    Semaphore semaphore = new Semaphore(-debt, step.choose("fair"));
    Guard guard = new Guard.OfSemaphore(semaphore);
    List<Request> requests = new ArrayList<>();
    List<Call> waiters = new ArrayList<>();
    for (int left = step.between(1, 6); left > 0; left--) {
      Request request = new Request(step.between(1, 4), step.draw(Guard.Way.class));
      requests.add(request);
      Call waiter =
          step.call(
              request.permits() + " " + request.way(),
              () -> request.way().take(guard, request.permits()));
      waiters.add(waiter);
      Await.until(waiter.name() + " queues", () -> guard.queueLength() == waiters.size());
      waiter.awaitParked();
    }
    int spare = step.between(0, 3);
    step.note("spare", spare);

    List<Call> interrupted = step.interruptSome(waiters);
    int owed = debt + spare;
    for (int i = 0; i < requests.size(); i++) {
      Request request = requests.get(i);
      if (request.way() == Guard.Way.UNINTERRUPTIBLY || !interrupted.contains(waiters.get(i))) {
        owed += request.permits();
      }
    }
    while (owed > 0) {
      int permits = step.between(1, owed);
      semaphore.release(permits);
      owed -= permits;
    }

    // Permits that went to the wrong waiter are replaced, so that it shows without a hang.
    for (Call waiter : interrupted) {
      Request request = requests.get(waiters.indexOf(waiter));
      if (request.way() != Guard.Way.UNINTERRUPTIBLY && waiter.thrown() == null) {
        semaphore.release(request.permits());
      }
    }
    waiters.forEach(step::noteOutcome);
    step.note("queued", semaphore.getQueueLength());
    step.note("left", semaphore.drainPermits());
  }
}
