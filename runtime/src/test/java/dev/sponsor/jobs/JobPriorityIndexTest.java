package dev.sponsor.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.model.Sponsorships;
import dev.sponsor.tasks.UnstartedTasks;
import dev.sponsor.waits.ContendedResource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class JobPriorityIndexTest {
  private static final long SECOND = 1_000_000_000;

  private final BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
  private final ThreadPoolExecutor executor = new ThreadPoolExecutor(1, 1, 0, TimeUnit.DAYS, queue);
  private final Pool pool = Pool.of(executor);
  private final JobPriorityIndex index = new JobPriorityIndex();

  /** Equal if their names are. */
  private record Work(String name) implements Runnable {
    @Override
    public void run() {}
  }

  @Test
  void jobsStartByPriorityAndThenInOrder() {
    submit("a", 2);
    submit("b", 7);
    submit("c", 9);
    submit("d", 7);
    submit("e", 2);

    assertThat(List.of(start(0), start(0), start(0), start(0), start(0)))
        .containsExactly("c", "b", "d", "a", "e");
  }

  @Test
  void eachHeadIsPassedOverForASecond() {
    submit("a", 2);
    submit("b", 2);
    for (int i = 0; i < 3; i++) {
      submit("urgent", 9);
    }

    assertThat(List.of(start(0), start(SECOND - 1), start(SECOND), start(SECOND)))
        .containsExactly("urgent", "urgent", "a", "urgent");
  }

  @Test
  void aJobThatHasLeftTheQueueDoesNotStart() {
    submit("a", 2);
    submit("gone", 9);
    submit("b", 7);
    queue.remove(new Work("gone"));

    assertThat(List.of(start(0), start(0))).containsExactly("b", "a");
  }

  @Test
  void anEqualJobIsNotTakenInPlaceOfTheUrgentOne() {
    Job low = submit("same", 2);
    Job urgent = submit("same", 9);

    assertThat(index.takeAhead(queue, pool, 0)).isSameAs(urgent.work.get());
    assertThat(queue.peek()).isSameAs(low.work.get());
  }

  @Test
  void aQueuedJobHasItsWaitersPriority() {
    submit("a", 3);
    submit("b", 6);
    Job awaited = submit("awaited", 1);
    ContendedResource future = new ContendedResource(null, null) {};
    new Sponsorships(true).beginWait(UnstartedTasks.at(8), future, 0);
    index.sponsor(awaited, future);

    assertThat(List.of(start(0), start(0), start(0))).containsExactly("awaited", "b", "a");
  }

  /** A worker takes the first submitter's job for an earlier entry, and then both are refused. */
  @Test
  void refusalsOfSharedWorkLeaveNoJobBehind() {
    Work shared = new Work("shared");
    List<Job> jobs = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      jobs.add(Jobs.submit(UnstartedTasks.at(3), shared, pool));
    }
    Job takenByWorker = Submissions.take(shared, pool);
    Job inItsPlace = Jobs.refuse(takenByWorker, true);
    Jobs.refuse(inItsPlace, true);
    Job fresh = Jobs.submit(UnstartedTasks.at(6), shared, pool);

    assertThat(inItsPlace).isSameAs(jobs.getLast());
    assertThat(Submissions.take(shared, pool)).isSameAs(fresh);
  }

  private Job submit(String name, int priority) {
    Work work = new Work(name);
    Job job = Jobs.submit(UnstartedTasks.at(priority), work, pool);
    queue.add(work);
    index.add(job, work);
    return job;
  }

  private String start(long now) {
    Object ahead = index.takeAhead(queue, pool, now);
    Work work = (Work) (ahead != null ? ahead : queue.remove());
    Submissions.take(work, pool).start(UnstartedTasks.at(5));
    return work.name();
  }
}
