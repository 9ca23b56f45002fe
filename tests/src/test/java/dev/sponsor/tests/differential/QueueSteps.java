package dev.sponsor.tests.differential;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import dev.sponsor.tests.Kit;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Threads wait on an empty or a full queue, and some are interrupted as the others are served. */
final class QueueSteps {
  private enum Kind {
    ARRAY,
    FAIR_ARRAY,
    LINKED,
    DEQUE,
    SYNCHRONOUS,
    FAIR_SYNCHRONOUS,
    TRANSFER,
    PRIORITY
  }

  private final Step step;
  private final BlockingQueue<Integer> queue;
  private final AtomicInteger items = new AtomicInteger();
  private final Queue<Integer> wentIn = new ConcurrentLinkedQueue<>();
  private final Queue<Integer> cameOut = new ConcurrentLinkedQueue<>();

  private QueueSteps(Step step, Kind kind) {
    this.step = step;
    int capacity = step.between(1, 3);
    step.note(kind);
    queue =
        switch (kind) {
          case ARRAY, FAIR_ARRAY -> new ArrayBlockingQueue<>(capacity, kind == Kind.FAIR_ARRAY);
          case LINKED -> new LinkedBlockingQueue<>(capacity);
          case DEQUE -> new LinkedBlockingDeque<>(capacity);
          case SYNCHRONOUS -> new SynchronousQueue<>();
          case FAIR_SYNCHRONOUS -> new SynchronousQueue<>(true);
          case TRANSFER -> new LinkedTransferQueue<>();
          case PRIORITY -> new PriorityBlockingQueue<>();
        };
  }

  static void serveTakers(Step step) throws Exception {
    new QueueSteps(step, step.draw(Kind.class)).serveTakers();
  }

  static void servePutters(Step step) throws Exception {
    List<Kind> bounded =
        List.copyOf(EnumSet.complementOf(EnumSet.of(Kind.TRANSFER, Kind.PRIORITY)));
    new QueueSteps(step, step.oneOf(bounded)).servePutters();
  }

  private void serveTakers() throws Exception {
    List<Call> takers = new ArrayList<>();
    for (int left = step.between(1, 5); left > 0; left--) {
      boolean timed = step.oneIn(2);
      takers.add(step.call(timed ? "poll" : "take", () -> take(timed)).awaitParked());
    }
    int micros = step.between(0, 500);
    step.noteOutcome(step.call("time-out", () -> queue.poll(micros, MICROSECONDS)));
    serve(takers, () -> put(false));
  }

  private void servePutters() throws Exception {
    while (queue.remainingCapacity() > 0) {
      put(false);
    }
    List<Call> putters = new ArrayList<>();
    for (int left = step.between(1, 5); left > 0; left--) {
      boolean timed = step.oneIn(2);
      putters.add(step.call(timed ? "offer" : "put", () -> put(timed)).awaitParked());
    }
    int micros = step.between(0, 500);
    step.noteOutcome(step.call("time-out", () -> queue.offer(-1, micros, MICROSECONDS)));
    serve(putters, () -> take(false));
  }

  private void serve(List<Call> waiters, Kit.Body serveOne) throws Exception {
    List<Call> interrupted = step.interruptSome(waiters);
    for (int i = interrupted.size(); i < waiters.size(); i++) {
      serveOne.run();
    }
    // An interrupted waiter may be served before it wakes, in another's place.
    for (Call waiter : interrupted) {
      if (waiter.thrown() == null) {
        serveOne.run();
      }
    }
    waiters.forEach(waiter -> step.note(waiter.name(), waiter.outcomeOfRace()));
    step.note("left", queue.drainTo(cameOut));
    step.note("each item came out once", sorted(cameOut).equals(sorted(wentIn)));
  }

  private boolean take(boolean timed) throws InterruptedException {
    return cameOut.add(timed ? queue.poll(1, HOURS) : queue.take());
  }

  private boolean put(boolean timed) throws InterruptedException {
    int item = items.getAndIncrement();
    if (timed) {
      return queue.offer(item, 1, HOURS) && wentIn.add(item);
    }
    queue.put(item);
    return wentIn.add(item);
  }

  private static List<Integer> sorted(Queue<Integer> items) {
    return items.stream().sorted().toList();
  }
}
