package dev.sponsor.kinds.signals;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jobs.Job;
import dev.sponsor.jobs.JobLinks;
import dev.sponsor.jobs.Submissions;
import dev.sponsor.kinds.pools.JobWaits;
import dev.sponsor.model.Task;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import dev.sponsor.tasks.Delegation;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tickets.Ticket;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.SponsorClassBuilder;
import dev.sponsor.waits.Waits;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who completes a library's future, where its advice has said so. A waiter for the future parks on
 * it, or waits on its monitor, and would otherwise have only a guess.
 */
public final class KnownProducers extends RecordAttachment implements ModelLock {
  private static final int WAITERS_CONSIDERED = 8;

  private volatile @Nullable ThreadTask runner;

  /** Its job refers to the future, which a record must not keep alive. */
  private volatile @Nullable WeakReference<Ticket> ticket;

  /** The futures that it is computed from. */
  private volatile List<ObjectRecord> sources = List.of();

  private KnownProducers() {}

  /** The current task begins to compute the future. */
  public static void begin(ThreadTask task, Object future) {
    ObjectRecord record = ObjectTable.of(future);
    KnownProducers known = of(record);
    known.runner = task;
    known.sources = List.of();
    Waits.holdersChanged(task, record);
  }

  /** The current task has done what it could for the future. */
  public static void end(ThreadTask task, Object future) {
    ObjectRecord record = ObjectTable.find(future);
    KnownProducers known = record == null ? null : record.find(KnownProducers.class);
    if (known != null) {
      known.runner = null;
      ObjectTable.release(record);
      Waits.refreshSponsorsOf(task);
    }
  }

  /** The future will be computed from these others. */
  public static void setSources(Object future, Object[] others) {
    List<ObjectRecord> records = new ArrayList<>(others.length);
    for (Object other : others) {
      records.add(ObjectTable.of(other));
    }
    of(ObjectTable.of(future)).sources = records;
  }

  /** The job of that ticket computes the future. */
  public static void setTicket(Object future, Ticket ticket) {
    of(ObjectTable.of(future)).ticket = new WeakReference<>(ticket);
  }

  /** Adds those who are known to work for the resource's waiters. Returns false if nobody is. */
  @GuardedBy("MODEL_LOCK")
  public static boolean collect(ContendedResource resource, SponsorClassBuilder members) {
    int before = members.certainCount();
    collectProducers(resource, members);
    Task waiter = resource.firstWaiter();
    for (int i = 0; waiter != null && i < WAITERS_CONSIDERED; i++) {
      collectDelegates((ThreadTask) waiter, members);
      waiter = resource.waiterAfter(waiter);
    }
    return members.certainCount() > before;
  }

  private static KnownProducers of(ObjectRecord record) {
    KnownProducers present = record.find(KnownProducers.class);
    return present != null ? present : record.attach(new KnownProducers());
  }

  private static void collectProducers(ContendedResource resource, SponsorClassBuilder members) {
    ObjectRecord first = resource.record;
    if (first.find(KnownProducers.class) == null && first.find(JobLinks.class) == null) {
      return;
    }
    ArrayDeque<ObjectRecord> pending = new ArrayDeque<>();
    Set<ObjectRecord> seen = new HashSet<>();
    for (ObjectRecord each = first; each != null && !members.isFull(); each = pending.poll()) {
      members.examined(1);
      Job queued = Submissions.any(each);
      if (queued != null) {
        JobWaits.collect(resource, queued, members);
      }
      KnownProducers known = each.find(KnownProducers.class);
      if (known != null) {
        known.collectOwn(members);
        for (ObjectRecord source : known.sources) {
          if (seen.add(source)) {
            pending.add(source);
          }
        }
      }
    }
  }

  private void collectOwn(SponsorClassBuilder members) {
    members.add(runner);
    WeakReference<Ticket> known = ticket;
    Ticket job = known == null ? null : known.get();
    if (job != null) {
      job.collectRunners(members);
    }
  }

  private static void collectDelegates(ThreadTask waiter, SponsorClassBuilder members) {
    Delegation awaited = waiter.delegation();
    if (awaited != null && awaited.isAwaitedBy(waiter)) {
      ThreadTask[] tasks = Tasks.platform();
      members.examined(tasks.length);
      for (ThreadTask task : tasks) {
        members.add(task != waiter && awaited.includes(task.delegation()) ? task : null);
      }
    }
  }

  @Override
  protected boolean isBlank() {
    return runner == null && ticket == null && sources.isEmpty();
  }
}
