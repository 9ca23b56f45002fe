package dev.sponsor.hooks;

import dev.sponsor.entries.Call;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.jobs.Pool;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Settings;
import dev.sponsor.requests.SharedThreads;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tickets.ServerJobs;
import java.util.HashSet;
import java.util.Set;

/** Brings the threads and pools that exist in line with new settings. */
public final class Reconfiguration {
  private Reconfiguration() {}

  /** Puts the settings in force. Only a platform thread of the agent's may call it. */
  public static void apply(Settings settings) {
    RuntimeConfig.configure(settings);
    expectPriorities(settings);
    Scheduler.expectPriorities(settings);
    Set<Pool> pools = new HashSet<>();
    // A platform thread is registered before the JDK lists it.
    Set<ThreadTask> tasks = new HashSet<>();
    for (ThreadTask task : Tasks.platform()) {
      tasks.add(task);
    }
    for (Thread thread : Threads.all()) {
      tasks.add(Tasks.of(thread));
    }
    for (ThreadTask task : tasks) {
      if (task.infrastructure || task.hasEnded()) {
        continue;
      }
      // This updates its base priority in any case.
      ThreadRules.apply(task);
      if (!settings.priorities()) {
        Pinning.enter();
        try {
          Scheduler.setLeastRank(task, Priorities.STAYED);
        } finally {
          Pinning.exit();
        }
      }
      if (ServerJobs.hasHadJobs(task)) {
        // This notes the match. A library's pool looks at the rules only when it is full.
        var unused = settings.rules().orderPoolOf(task.name);
      }
      Pool pool = JobRunner.poolOf(task);
      if (pool != null && pools.add(pool)) {
        pool.reapplyRules();
      }
    }
  }

  /** Notes the priorities that the settings will give, before the first request comes. */
  static void expectPriorities(Settings settings) {
    SharedThreads.expect(settings.rules());
    if (settings.auto()) {
      SharedThreads.expect(Call.LOWERED);
    }
  }
}
