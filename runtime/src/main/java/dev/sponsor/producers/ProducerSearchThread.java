package dev.sponsor.producers;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Task;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.sched.Governor;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.sched.SearchCoreReservation;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.DutyCycle;
import dev.sponsor.usages.CreationSite;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceRings;
import dev.sponsor.waits.Waits;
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
public final class ProducerSearchThread extends OwnThread implements ModelLock {
  /**
   * What to look for, for a waiter of that priority. It is the {@code first} search of a wait, or a
   * repeated one.
   */
  record Request(
      ProducerSearchState search,
      ContendedResource resource,
      int priority,
      ObjectRecord record,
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

  // It rests in proportion to its cost, once the savings that a cold JVM needs are spent. The first
  // search of a wait may run up a debt; a repeated one waits until that is paid.
  private static final int REST_FACTOR = 25;
  private static final long SAVINGS_NANOS = 250_000_000;
  private static final long MOST_DEBT_NANOS = 1_000_000_000;

  private static final ProducerSearchThread INSTANCE = new ProducerSearchThread();
  private static final AtomicInteger BEGUN = new AtomicInteger();

  @GuardedBy("MODEL_LOCK")
  private static final ArrayDeque<Request> REQUESTS = new ArrayDeque<>();

  /** One for each priority of the waiters, so that idle threads cannot use up an urgent one's. */
  @GuardedBy("MODEL_LOCK")
  private static final DutyCycle[] DUTIES = newDuties();

  private ProducerSearchThread() {
    super("sponsor-scout");
  }

  private static DutyCycle[] newDuties() {
    DutyCycle[] duties = new DutyCycle[Priorities.MAX + 1];
    for (int i = 0; i < duties.length; i++) {
      duties[i] = new DutyCycle(REST_FACTOR, SAVINGS_NANOS, 2 * MOST_DEBT_NANOS, System.nanoTime());
    }
    return duties;
  }

  /** Starts the thread, if it is not running. */
  public static void begin() {
    if (BEGUN.get() == 0 && BEGUN.compareAndSet(0, 1)) {
      INSTANCE.start();
    }
  }

  /** Asks for a search, and tells whether it will be made. */
  @GuardedBy("MODEL_LOCK")
  static boolean request(Request request) {
    long debt = DUTIES[request.priority()].rest(System.nanoTime());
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
      Governor.prepare();
      MonitorView.of(this, null);
      for (int i = 0; i < WARM_UP_LOOKS; i++) {
        MonitorView.glance(this, null);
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
    synchronized (MODEL_LOCK) {
      request = REQUESTS.poll();
    }
    if (request == null) {
      return false;
    }
    long begun = CpuProbe.workClock();
    try {
      if (request.first()) {
        SearchCoreReservation.begin(request.resource().top());
      }
      // What objects alone show is acted on at once, because reading code takes a while.
      if (!search(request, false)) {
        search(request, true);
      }
    } finally {
      long cost = CpuProbe.workClock() - begun;
      synchronized (MODEL_LOCK) {
        DUTIES[request.priority()].charge(cost, System.nanoTime());
        request.search().pending = false;
      }
      SearchCoreReservation.end();
    }
    return true;
  }

  /** Returns false if it is worth reading more code and searching again. */
  private static boolean search(Request request, boolean mayRead) {
    Object key = request.record().get();
    if (key == null || request.resource().levels() == 0) {
      return true;
    }
    ProducerScorer scorer = new ProducerScorer(request, key, candidates(request), mayRead);
    List<ThreadTask> suspects = scorer.suspects();
    ProducerSearchState search = request.search();
    boolean changed;
    synchronized (MODEL_LOCK) {
      changed = search.firm != scorer.isFirm() || !search.suspects.equals(suspects);
      search.suspects = suspects;
      search.firm = scorer.isFirm();
    }
    if (changed) {
      Waits.refreshNow(request.resource());
    }
    // A lone suspect is likely to be right, and reading would compete with it for the cores.
    return !scorer.incomplete || (request.first() && suspects.size() == 1);
  }

  private static List<ThreadTask> candidates(Request request) {
    ContendedResource resource = request.resource();
    List<ScheduledTask> keptOff = Scheduler.keptOffBelow(resource.top(), CANDIDATES);
    // A producer may be waiting for a holder that is kept off.
    Waits.linkListed();
    Set<Task> tasks = new LinkedHashSet<>();
    // Loads the set's iterator, which must not happen under the lock.
    var unused = tasks.iterator();
    List<ThreadTask> candidates = new ArrayList<>();
    synchronized (MODEL_LOCK) {
      // The present suspects go first, so that the choice among equals stands.
      tasks.addAll(request.search().suspects);
      tasks.addAll(keptOff);
      addWaiters(tasks, resource.top());
      ThreadTask creator = CreationSite.creatorOf(request.record());
      if (creator != null) {
        tasks.add(creator);
      }
      for (Task each : tasks) {
        ThreadTask task = (ThreadTask) each;
        if (task.base() < resource.top()
            && task.awaited() != resource
            && !GuessBudget.passesOver(resource.record, task)) {
          candidates.add(task);
        }
      }
    }
    return candidates;
  }

  /** Adds some less urgent waiters that a priority could help, and others the next time. */
  @GuardedBy("MODEL_LOCK")
  private static void addWaiters(Set<Task> tasks, int below) {
    int left = WAITING_CANDIDATES;
    for (int top = Priorities.STAYED; top < below; top++) {
      for (int i = Math.min(ResourceRings.count(top), WAITING_CANDIDATES); i > 0 && left > 0; i--) {
        ContendedResource other = ResourceRings.rotate(top);
        Task waiter = other == null ? null : other.firstWaiter();
        for (; other != null && waiter != null && left > 0; waiter = other.waiterAfter(waiter)) {
          tasks.add(waiter);
          left--;
        }
      }
    }
  }
}
