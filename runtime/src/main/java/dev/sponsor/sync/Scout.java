package dev.sponsor.sync;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Looks for the producer of an object that no live task is known to signal, among the tasks that
 * are being kept off the CPU.
 *
 * <p>It is a thread of its own because reading the program's objects can load classes, and so
 * block. For the same reason it loads what other threads of the agent will need later.
 */
final class Scout extends OwnThread {
  private record Request(Awaited resource, Ledger ledger, int kinds) {}

  private static final long FIRST_DELAY_NANOS = 1_000_000;
  private static final long LONGEST_DELAY_NANOS = 500_000_000;
  private static final int CANDIDATES = 512;
  private static final int SUSPECTS = 64;

  // The weights of the evidence. A task that refers to the object outweighs the other two.
  private static final int CAPTURED = 32;
  private static final int SAME_WORK = 12;
  private static final int IN_SIGNALLING_METHOD = 10;

  private static final Scout INSTANCE = new Scout();
  private static final AtomicInteger BEGUN = new AtomicInteger();

  /** Guarded by the model's monitor. */
  private static final ArrayDeque<Request> REQUESTS = new ArrayDeque<>();

  private Scout() {
    super("sponsor-scout");
  }

  /** Starts the thread, if it is not running. */
  static void begin() {
    if (BEGUN.get() == 0 && BEGUN.compareAndSet(0, 1)) {
      INSTANCE.start();
    }
  }

  /** Asks for suspects, less and less often. The caller holds the model's monitor. */
  static void request(Awaited resource, Ledger ledger, int kinds) {
    Ledger.Details details = ledger.details();
    long now = System.nanoTime();
    long quiet = now - details.scoutAt;
    if ((details.scoutDelay == 0 || quiet >= details.scoutDelay) && REQUESTS.size() < CANDIDATES) {
      // After a pause it starts afresh.
      boolean afresh =
          details.scoutDelay == 0 || quiet > 2 * details.scoutDelay + FIRST_DELAY_NANOS * 8;
      details.scoutDelay =
          afresh ? FIRST_DELAY_NANOS : Math.min(2 * details.scoutDelay, LONGEST_DELAY_NANOS);
      details.scoutAt = now;
      REQUESTS.add(new Request(resource, ledger, kinds));
      INSTANCE.wake();
    }
  }

  @Override
  public void run() {
    try {
      MonitorView.of(this, null);
      Gate gate = Gate.descriptorLimit() > 0 ? Gate.create() : null;
      if (gate != null) {
        gate.close();
      }
      CpuProbe.load();
    } catch (Throwable e) {
      Faults.report(e);
    }
    while (true) {
      try {
        if (!serveOne()) {
          nap(Long.MAX_VALUE);
        }
      } catch (Throwable e) {
        Faults.report(e);
      }
    }
  }

  private static boolean serveOne() {
    Request request;
    synchronized (Waits.MODEL) {
      request = REQUESTS.poll();
    }
    Object key = request == null ? null : request.ledger().get();
    if (request != null && key != null && request.resource().levels() != 0) {
      ThreadTask[] suspects = search(request, key);
      if (suspects.length > 0) {
        request.ledger().details().suspects = suspects;
        request.ledger().details().scoutDelay = FIRST_DELAY_NANOS;
        Waits.refreshNow(request.resource());
      }
    }
    return request != null;
  }

  /** The tasks with the strongest evidence. */
  private static ThreadTask[] search(Request request, Object key) {
    int kind = request.ledger().details().signallerKind;
    List<ThreadTask> best = new ArrayList<>();
    int bestScore = 1;
    for (ScheduledTask candidate : Scheduler.keptOffBelow(request.resource().top(), CANDIDATES)) {
      ThreadTask task = (ThreadTask) candidate;
      Extras extras = task.extrasIfAny();
      int distance = Captures.distance(task, key);
      int score =
          (distance < 0 ? 0 : CAPTURED - distance)
              + (kind != 0 && Roles.kindOf(task) == kind ? SAME_WORK : 0)
              + (extras != null && (extras.signalKinds & request.kinds()) != 0
                  ? IN_SIGNALLING_METHOD
                  : 0);
      if (score > bestScore) {
        bestScore = score;
        best.clear();
      }
      if (score == bestScore && best.size() < SUSPECTS) {
        best.add(task);
      }
    }
    return best.toArray(new ThreadTask[0]);
  }
}
