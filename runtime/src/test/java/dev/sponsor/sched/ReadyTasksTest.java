package dev.sponsor.sched;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.sched.policy.Ranks;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Test;

/**
 * Races on the ready tasks, under Lincheck's model checker. A take may miss a task that is on the
 * move, so the structure is not linearizable. What must hold is that no task is lost or doubled,
 * and that each ends up at its rank.
 */
class ReadyTasksTest {
  private static final int INTERLEAVINGS = 300;

  @Test
  void aTaskThatIsSubmittedTwiceIsQueuedOnce() {
    Lincheck.runConcurrentTest(
        INTERLEAVINGS,
        () -> {
          ReadyTasks ready = new ReadyTasks(2);
          IdleTask task = new IdleTask(5);
          race(() -> ready.add(task, ready.stripe(0)), () -> ready.add(task, ready.stripe(1)));
          check(drain(ready).equals(List.of(task)), "queued once");
        });
  }

  @Test
  void aTaskThatRisesWhileItIsSubmittedEndsUpAtItsRank() {
    Lincheck.runConcurrentTest(
        INTERLEAVINGS,
        () -> {
          ReadyTasks ready = new ReadyTasks(2);
          IdleTask task = new IdleTask(2);
          race(() -> ready.add(task, ready.stripe(0)), () -> raise(ready, task));
          check(ready.ranks() == 1 << Ranks.OVERRIDING, "at its new rank alone");
        });
  }

  @Test
  void eachTaskIsTakenOnceWhileOneRises() {
    Lincheck.runConcurrentTest(
        INTERLEAVINGS,
        () -> {
          ReadyTasks ready = new ReadyTasks(2);
          IdleTask low = new IdleTask(2);
          IdleTask high = new IdleTask(7);
          ready.add(low, ready.stripe(0));
          ready.add(high, ready.stripe(1));
          ScheduledTask[] taken = new ScheduledTask[2];
          race(
              () -> taken[0] = ready.take(ready.stripe(0), 1, false),
              () -> taken[1] = ready.take(ready.stripe(1), 1, false),
              () -> raise(ready, low));
          List<ScheduledTask> all = drain(ready);
          for (ScheduledTask task : taken) {
            if (task != null) {
              all.add(task);
            }
          }
          check(all.size() == 2 && all.contains(low) && all.contains(high), "each taken once");
        });
  }

  @Test
  void aTaskThatRisesWhileItsBatchIsStolenEndsUpAtItsRank() {
    Lincheck.runConcurrentTest(
        INTERLEAVINGS,
        () -> {
          ReadyTasks ready = new ReadyTasks(2);
          List<IdleTask> tasks = List.of(new IdleTask(5), new IdleTask(5), new IdleTask(5));
          tasks.forEach(task -> ready.add(task, ready.stripe(0)));
          ScheduledTask[] taken = new ScheduledTask[1];
          race(
              () -> taken[0] = ready.stripe(0).share(5, ready.stripe(1)),
              () -> raise(ready, tasks.get(1)));
          check(taken[0] == tasks.get(0), "the oldest is taken");
          check(ready.count(Ranks.OVERRIDING) == 1, "one at the new rank");
          check(drain(ready).equals(tasks.subList(1, 3)), "the others remain, once each");
        });
  }

  @Test
  void aThiefTakesTheOlderHalf() {
    ReadyTasks ready = new ReadyTasks(2);
    List<IdleTask> tasks = Stream.generate(() -> new IdleTask(5)).limit(9).toList();
    tasks.forEach(task -> ready.add(task, ready.stripe(0)));
    assertThat(ready.take(ready.stripe(1), 1, true)).isSameAs(tasks.getFirst());
    List<ScheduledTask> stolen = new ArrayList<>();
    ready.stripe(1).copyTo(stolen, 5, tasks.size());
    assertThat(stolen).isEqualTo(tasks.subList(1, 5));
    assertThat(ready.stripe(0).peek(5)).isSameAs(tasks.get(5));
  }

  @Test
  void forgettingAnEmptyRankHidesNoUrgentTask() {
    Lincheck.runConcurrentTest(
        INTERLEAVINGS,
        () -> {
          ReadyTasks ready = new ReadyTasks(2);
          IdleTask urgent = new IdleTask(9);
          ready.add(urgent, ready.stripe(1));
          ready.take(ready.stripe(1), 1, false);
          ready.add(new IdleTask(2), ready.stripe(0));
          race(ready::forgetEmptyRanks, () -> ready.add(urgent, ready.stripe(1)));
          check(ready.take(ready.stripe(0), 1, false) == urgent, "the urgent task goes first");
        });
  }

  @Test
  void theMostUrgentGoesFirstAndEqualsInOrder() {
    ReadyTasks ready = new ReadyTasks(1);
    List<IdleTask> tasks = List.of(new IdleTask(3), new IdleTask(8), new IdleTask(3));
    tasks.forEach(task -> ready.add(task, ready.stripe(0)));
    assertThat(drain(ready)).containsExactly(tasks.get(1), tasks.get(0), tasks.get(2));
  }

  private static void raise(ReadyTasks ready, ScheduledTask task) {
    task.granted = true;
    ready.rerank(task);
  }

  private static List<ScheduledTask> drain(ReadyTasks ready) {
    List<ScheduledTask> tasks = new ArrayList<>();
    while (ready.ranks() != 0) {
      tasks.add(ready.take(ready.stripe(0), 1, true));
    }
    return tasks;
  }

  // Not AssertJ, which the model checker would have to instrument and explore.
  private static void check(boolean condition, String expectation) {
    if (!condition) {
      throw new AssertionError("expected: " + expectation);
    }
  }

  private static void race(Runnable... racers) {
    List<Thread> threads = new ArrayList<>();
    for (Runnable racer : racers) {
      threads.add(new Thread(racer));
      threads.getLast().start();
    }
    try {
      for (Thread thread : threads) {
        thread.join();
      }
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
