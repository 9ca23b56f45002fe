package dev.sponsor.sync;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

/** One search by {@link Scout}: weighs the evidence that each of some tasks is a producer. */
final class Lineup {
  // The weights of the evidence. Any two together outweigh any one.
  private static final int CAPTURED = 22;
  private static final int SAME_WORK = 16;
  private static final int SIGNALS = 15;
  private static final int CREATOR = 12;
  private static final int FIRM = CAPTURED + 1;

  private static final int SUSPECTS = 64;

  private record Suspect(ThreadTask task, int score) {}

  /** Whether code that has not been read could change the result. */
  boolean incomplete;

  /** How many objects it has looked at. */
  int effort;

  private final Scout.Request request;
  private final Object key;
  private final boolean mayRead;
  private final int kinds;
  private final List<Suspect> ranked = new ArrayList<>();
  private final IdentityHashMap<Pool, Integer> backlogs = new IdentityHashMap<>();

  Lineup(Scout.Request request, Object key, List<ThreadTask> candidates, boolean mayRead) {
    this.request = request;
    this.key = key;
    this.mayRead = mayRead;
    Origin origin = request.ledger().origin;
    kinds = request.kinds() & (origin == null ? Signals.ANY : origin.kinds);
    for (ThreadTask task : candidates) {
      rank(task, Math.max(score(task), scoreOfBacklog(task)));
    }
  }

  /** Tells whether two kinds of evidence agree on the suspects. */
  boolean isFirm() {
    return !ranked.isEmpty() && ranked.getFirst().score() >= FIRM;
  }

  /** The tasks with the strongest evidence, the best first. */
  List<ThreadTask> suspects() {
    // Parties may each reach the object by another way. A lone producer is the nearest to it.
    int margin = request.all() || !isFirm() ? Captures.DEEPEST : 1;
    List<ThreadTask> tasks = new ArrayList<>();
    for (Suspect suspect : ranked) {
      int score = suspect.score();
      if (score >= ranked.getFirst().score() - margin && (score >= FIRM || !isFirm())) {
        tasks.add(suspect.task());
      }
    }
    return tasks;
  }

  // Among equals the least urgent goes first: the others get turns on the CPU as it is.
  private void rank(ThreadTask task, int score) {
    int index = ranked.size();
    while (index > 0) {
      Suspect before = ranked.get(index - 1);
      if (before.score() > score
          || (before.score() == score && before.task().base() <= task.base())) {
        break;
      }
      index--;
    }
    if (score > 0 && index < SUSPECTS) {
      ranked.add(index, new Suspect(task, score));
    }
  }

  private int score(ThreadTask task) {
    Object work = task.work();
    Object root = work != null ? work : task.thread();
    if (root == null) {
      return 0;
    }
    Extras extras = task.extrasIfAny();
    // The JDK's wrapper around a job may be what signals, as a completion service's does.
    Object[] jobs = extras == null ? null : extras.work;
    Object wrapper = jobs == null || jobs.length == 0 ? null : jobs[0];
    Captures captures = search(wrapper == null ? List.of(root) : List.of(root, wrapper));
    if (!Guesses.isWorker(task) && request.done().contains(task)) {
      return scoreOf(captures);
    }
    Ledger ledger = request.ledger();
    boolean sameWork =
        Roles.kindOf(task) == ledger.details().signallerKind || Origin.hasPrecedent(task, ledger);
    int score =
        scoreOf(captures)
            + (sameWork ? SAME_WORK : 0)
            + (Origin.creatorOf(ledger) == task ? CREATOR : 0);
    // A call somewhere in its code only bears out other evidence. One in a method that it has
    // entered is evidence by itself.
    int calls = (score > 0 ? captures.signals : 0) | (extras == null ? 0 : extras.signalKinds);
    return score + scoreOfCalls(calls, captures);
  }

  /** A worker stands between the jobs in its pool's queue and their running. */
  private int scoreOfBacklog(ThreadTask task) {
    Extras extras = task.extrasIfAny();
    Pool pool = extras == null ? null : extras.pool;
    if (pool == null) {
      return 0;
    }
    Integer known = backlogs.get(pool);
    if (known != null) {
      return known;
    }
    int best = 0;
    for (Object work : pool.latestQueued()) {
      Captures captures = search(List.of(work));
      if (captures.found != null) {
        best = Math.max(best, scoreOf(captures) + scoreOfCalls(captures.signals, captures));
      }
    }
    backlogs.put(pool, best);
    return best;
  }

  private Captures search(List<Object> roots) {
    Captures captures = new Captures(roots, key, mayRead);
    incomplete |= captures.incomplete;
    effort += captures.effort();
    return captures;
  }

  private static int scoreOf(Captures captures) {
    return captures.found == null ? 0 : CAPTURED - captures.distance;
  }

  private int scoreOfCalls(int calls, Captures captures) {
    Object found = kinds == Signals.NOTIFY ? null : captures.found;
    int wanted = found == null ? kinds : Signals.kindsOf(found, key);
    return (calls & wanted & kinds) != 0 ? SIGNALS : 0;
  }
}
