package dev.sponsor.sync;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Descriptors;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.Gate;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Task;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.sched.SearchCoreReservation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Looks for the producer of an object that no live task is known to signal, among the tasks that
 * are being kept off the CPU or are waiting themselves.
 *
 * <p>It is a thread of its own because reading the program's objects and code can load classes, and
 * so block. For the same reason it loads what other threads of the agent will need later.
 */
final class Scout extends OwnThread {
  /** What to look for. It is the {@code first} search of a wait, or a repeated one. */
  record Request(
      Inquiry inquiry,
      Awaited resource,
      Ledger ledger,
      int kinds,
      boolean all,
      List<ThreadTask> done,
      boolean first) {}

  // Reflection generates a class after about this many calls, which no urgent waiter should wait
  // for.
  private static final int WARM_UP_LOOKS = 200;

  private static final int CANDIDATES = 512;
  private static final int WAITING_CANDIDATES = 64;
  private static final int MOST_REQUESTS = 64;

  // It earns its CPU time by resting, which keeps it to some 3% of a core. The first search of a
  // wait may run up a debt; a repeated one waits until that is paid.
  private static final long REST_PER_OBJECT_NANOS = 5_000;
  private static final long REST_PER_SEARCH_NANOS = 500_000;
  private static final long MOST_DEBT_NANOS = 1_000_000_000;

  private static final Scout INSTANCE = new Scout();
  private static final AtomicInteger BEGUN = new AtomicInteger();

  // Guarded by the model's monitor.
  private static final ArrayDeque<Request> REQUESTS = new ArrayDeque<>();
  private static long restedAt = System.nanoTime();

  private Scout() {
    super("sponsor-scout");
  }

  /** Starts the thread, if it is not running. */
  static void begin() {
    if (BEGUN.get() == 0 && BEGUN.compareAndSet(0, 1)) {
      INSTANCE.start();
    }
  }

  /** Asks for a search, and tells whether it will be made. The caller holds the model's monitor. */
  static boolean request(Request request) {
    long debt = restedAt - System.nanoTime();
    if (debt > (request.first() ? MOST_DEBT_NANOS : 0) || REQUESTS.size() >= MOST_REQUESTS) {
      return false;
    }
    REQUESTS.add(request);
    INSTANCE.wake();
    return true;
  }

  @Override
  public void run() {
    try {
      for (int i = 0; i < WARM_UP_LOOKS; i++) {
        MonitorView.of(this, null);
      }
      Gate gate = Descriptors.limit() > 0 ? Gate.create() : null;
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
    if (request == null) {
      return false;
    }
    try {
      if (request.first()) {
        SearchCoreReservation.begin(request.resource().top());
      }
      // What objects alone show is acted on at once, because reading code takes a while.
      if (!search(request, false)) {
        search(request, true);
      }
    } finally {
      synchronized (Waits.MODEL) {
        request.inquiry().pending = false;
      }
      SearchCoreReservation.end();
    }
    return true;
  }

  /** Returns false if it is worth reading more code and searching again. */
  private static boolean search(Request request, boolean mayRead) {
    Object key = request.ledger().get();
    if (key == null || request.resource().levels() == 0) {
      return true;
    }
    Lineup lineup = new Lineup(request, key, candidates(request), mayRead);
    List<ThreadTask> suspects = lineup.suspects();
    Inquiry inquiry = request.inquiry();
    boolean changed;
    synchronized (Waits.MODEL) {
      long now = System.nanoTime();
      long rest = REST_PER_SEARCH_NANOS + lineup.effort * REST_PER_OBJECT_NANOS;
      restedAt = (restedAt - now > 0 ? restedAt : now) + rest;
      changed = inquiry.firm != lineup.isFirm() || !inquiry.suspects.equals(suspects);
      inquiry.suspects = suspects;
      inquiry.firm = lineup.isFirm();
    }
    if (changed) {
      Waits.refreshNow(request.resource());
    }
    // A lone suspect is likely to be right, and reading would compete with it for the cores.
    return !lineup.incomplete || (request.first() && suspects.size() == 1);
  }

  private static List<ThreadTask> candidates(Request request) {
    Awaited resource = request.resource();
    List<ScheduledTask> keptOff = Scheduler.keptOffBelow(resource.top(), CANDIDATES);
    // A producer may be waiting for a holder that is kept off.
    Waits.linkListed();
    List<ThreadTask> candidates = new ArrayList<>();
    synchronized (Waits.MODEL) {
      // The present suspects go first, so that the choice among equals stands.
      Set<Task> tasks = new LinkedHashSet<>(request.inquiry().suspects);
      tasks.addAll(keptOff);
      addWaiters(tasks, resource.top());
      ThreadTask creator = Origin.creatorOf(request.ledger());
      if (creator != null) {
        tasks.add(creator);
      }
      for (Task each : tasks) {
        ThreadTask task = (ThreadTask) each;
        if (task.base() < resource.top()
            && task.awaited() != resource
            && !Budget.passesOver(resource.ledger, task)) {
          candidates.add(task);
        }
      }
    }
    return candidates;
  }

  /** Adds some less urgent waiters that a priority could help, and others the next time. */
  private static void addWaiters(Set<Task> tasks, int below) {
    int left = WAITING_CANDIDATES;
    for (int top = Priorities.STAYED; top < below; top++) {
      for (int i = Math.min(Resources.count(top), WAITING_CANDIDATES); i > 0 && left > 0; i--) {
        Awaited other = Resources.rotate(top);
        Task waiter = other == null ? null : other.firstWaiter();
        for (; other != null && waiter != null && left > 0; waiter = other.waiterAfter(waiter)) {
          tasks.add(waiter);
          left--;
        }
      }
    }
  }
}
