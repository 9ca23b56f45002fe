package dev.sponsor.producers;

import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Pool;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.CreationSite;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.SignalHabits;
import dev.sponsor.usages.Signals;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

/**
 * One search by {@link ProducerSearchThread}: weighs the evidence that each of some tasks is a
 * producer.
 */
final class ProducerScorer {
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

  private final ProducerSearchThread.Request request;
  private final Object key;
  private final boolean mayRead;
  private final int kinds;
  private final List<Suspect> ranked = new ArrayList<>();
  private final IdentityHashMap<Pool, Integer> backlogs = new IdentityHashMap<>();

  ProducerScorer(
      ProducerSearchThread.Request request,
      Object key,
      List<ThreadTask> candidates,
      boolean mayRead) {
    this.request = request;
    this.key = key;
    this.mayRead = mayRead;
    CreationSite origin = request.record().find(CreationSite.class);
    kinds = request.kinds() & (origin == null ? Signals.ANY : origin.kinds);
    for (ThreadTask task : candidates) {
      rank(task, Math.max(score(task), scoreOfBacklog(task)));
    }
  }

  /** Tells whether two kinds of evidence agree on the suspects. */
  boolean isFirm() {
    return !ranked.isEmpty() && ranked.get(0).score() >= FIRM;
  }

  /** The tasks with the strongest evidence, the best first. */
  List<ThreadTask> suspects() {
    // Parties may each reach the object by another way. A lone producer is the nearest to it.
    int margin = request.all() || !isFirm() ? ReachabilitySearch.DEEPEST : 1;
    List<ThreadTask> tasks = new ArrayList<>();
    for (Suspect suspect : ranked) {
      int score = suspect.score();
      if (score >= ranked.get(0).score() - margin && (score >= FIRM || !isFirm())) {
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
    Object work = JobRunner.workOf(task);
    Object root = work != null ? work : task.thread();
    if (root == null) {
      return 0;
    }
    JobRunner runner = task.find(JobRunner.class);
    // The JDK's wrapper around a job may be what signals, as a completion service's does.
    Object wrapper = runner == null ? null : runner.outermostWork();
    ReachabilitySearch reached = search(wrapper == null ? List.of(root) : List.of(root, wrapper));
    if (!JobRunner.isWorker(task) && request.done().contains(task)) {
      return scoreOf(reached);
    }
    ObjectRecord record = request.record();
    boolean sameWork =
        JobRunner.fingerprint(task) == ObjectUsages.in(record).signallerFingerprint
            || CreationSite.hasPrecedent(task, record);
    int score =
        scoreOf(reached)
            + (sameWork ? SAME_WORK : 0)
            + (CreationSite.creatorOf(record) == task ? CREATOR : 0);
    // A call somewhere in its code only bears out other evidence. One in a method that it has
    // entered is evidence by itself.
    SignalHabits habits = task.find(SignalHabits.class);
    int calls = (score > 0 ? reached.signals : 0) | (habits == null ? 0 : habits.kinds);
    return score + scoreOfCalls(calls, reached);
  }

  /** A worker stands between the jobs in its pool's queue and their running. */
  private int scoreOfBacklog(ThreadTask task) {
    Pool pool = JobRunner.poolOf(task);
    if (pool == null) {
      return 0;
    }
    Integer known = backlogs.get(pool);
    if (known != null) {
      return known;
    }
    int best = 0;
    for (Object work : pool.latestQueued()) {
      ReachabilitySearch reached = search(List.of(work));
      if (reached.found != null) {
        best = Math.max(best, scoreOf(reached) + scoreOfCalls(reached.signals, reached));
      }
    }
    backlogs.put(pool, best);
    return best;
  }

  private ReachabilitySearch search(List<Object> roots) {
    ReachabilitySearch reached = ReachabilitySearch.find(roots, key, mayRead);
    incomplete |= reached.incomplete;

    return reached;
  }

  private static int scoreOf(ReachabilitySearch reached) {
    return reached.found == null ? 0 : CAPTURED - reached.distance;
  }

  private int scoreOfCalls(int calls, ReachabilitySearch reached) {
    Object found = kinds == Signals.NOTIFY ? null : reached.found;
    int wanted = found == null ? kinds : Signals.kindsOf(found, key);
    return (calls & wanted & kinds) != 0 ? SIGNALS : 0;
  }
}
