package dev.sponsor.sync;

import dev.sponsor.heap.Reclaimable;
import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Futures;
import dev.sponsor.model.Snapshot;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is known about one object of the program: who holds it, who signals it, who computes it.
 *
 * <p>It refers to the program's objects only through other ledgers, and so keeps none alive.
 */
final class Ledger extends Reclaimable<Object> {
  /**
   * A task or job that has ended.
   *
   * @param name the name of its thread
   * @param site where it last acquired or signalled
   * @param origin where it was started or submitted
   * @param failed whether it threw or was cancelled
   */
  record Ending(String name, int site, int origin, boolean failed) {}

  final int hash;
  volatile @Nullable Ledger nextInTable;

  /** Which segment of the table has it, if any. Written under that segment's monitor. */
  volatile byte segment = Ledgers.NOWHERE;

  /** The resources for this object, while tasks wait. Written under the model's monitor. */
  volatile @Nullable Awaited awaited;

  /** The roles of live tasks, guarded by this object's monitor. */
  @Nullable Role roles;

  /** Whether a task has given back what it did not take, so that holding proves nothing. */
  boolean passedOn;

  /** Whether a task has ended well without a signal that it was expected to give. */
  boolean promiseLapsed;

  /** The CPU time that guessed producers have used since the last signal. A harmless race. */
  long guessSpent;

  /** Where the program created the object, if that was seen. */
  volatile @Nullable Origin origin;

  /** For a future, the job that completes it. */
  volatile @Nullable Job producer;

  /** For work, what {@link Submissions} keeps, guarded by this object's monitor. */
  @Nullable Object submissions;

  private volatile @Nullable Details details;

  /** What few objects need. */
  static final class Details {
    // Of ended tasks, guarded by the ledger's monitor.
    int lost;
    @Nullable Ending loser;
    @Nullable Ending failedSignaller;
    boolean signallerEndedWell;

    /** Whether the loser was a job, whose thread goes on to others. */
    boolean loserLives;

    /** A task that failed before it gave a signal that it was expected to. */
    @Nullable Ending defaulter;

    /** A job that was handed the object, and was dropped. Only the watchdog writes this. */
    volatile Snapshot.@Nullable Loss droppedProducer;

    /** Of a lock, under {@code lock-order}. Replaced whole, under the ledger's monitor. */
    volatile LockOrder.Order @Nullable [] orders;

    /** Of a thread pool's queue. */
    volatile @Nullable Pool servedPool;

    /** Tells the tasks that do the same work as the last signaller that ended. */
    int signallerKind;

    // Of guessing, guarded by the model's monitor.
    @Nullable Inquiry inquiry;
    @Nullable Budget budget;

    /** The class that the program has told waiters to sponsor. */
    volatile @Nullable TaskClass directed;

    // Of a dependent future, guarded by the model's monitor.
    Ledger[] sources = {};
    int sourceCount;
    boolean needsOneSource;
    boolean relayed;

    // Of a monitor, guarded by the model's monitor: who was seen holding it, and at which stamp.
    @Nullable ThreadTask holder;
    int holderStamp;

    /** Of an executor. */
    volatile @Nullable Pool pool;

    /** Of a connection: the role that counts it as held. */
    volatile @Nullable Role borrower;

    /** Of a data source that serves by priority, and of its queue. */
    volatile @Nullable Turnstile turnstile;
  }

  private static final AtomicField DETAILS = AtomicField.of(Ledger.class, "details");

  private static final int COLLECTED_CONSIDERED = 256;

  /** With {@code sampled}, the table is told when the object has been collected. */
  Ledger(Object key, int hash, boolean sampled) {
    super(key, sampled);
    this.hash = hash;
  }

  Details details() {
    Details present = details;
    if (present != null) {
      return present;
    }
    DETAILS.replace(this, null, new Details());
    return details();
  }

  @Nullable Details detailsIfAny() {
    return details;
  }

  @Nullable TaskClass directed() {
    Details more = details;
    return more == null ? null : more.directed;
  }

  /** The resource of that kind, if somebody waits for it. */
  @Nullable Awaited awaitedAs(Adapter adapter) {
    Awaited resource = awaited;
    while (resource != null && resource.adapter != adapter) {
      resource = resource.nextOfLedger;
    }
    return resource;
  }

  /** Tells whether its object is a future that is done, and for which nobody has anything to do. */
  boolean isSpent() {
    Job job = producer;
    return awaited == null
        && submissions == null
        && (job == null || !job.isAtWork())
        && Futures.isDone(get());
  }

  /** Tells whether it says nothing. */
  boolean isBlank() {
    return awaited == null
        && submissions == null
        && producer == null
        && roles == null
        && origin == null
        && details == null;
  }

  /**
   * The dropped job that was to complete this collected future, or a collected source of it. A
   * stage does not keep its sources alive, so such a future is soon collected, with each stage
   * between it and the one that a task waits for.
   */
  @Nullable Job droppedSource() {
    List<Ledger> ledgers = new ArrayList<>(List.of(this));
    for (int i = 0; i < ledgers.size() && i < COLLECTED_CONSIDERED; i++) {
      Ledger ledger = ledgers.get(i);
      // The details come first: a ledger that has lost them has been given the answer.
      Details more = ledger.details;
      Job job = ledger.producer;
      if (!ledger.refersTo(null)) {
        continue;
      } else if (job != null && job.fate() != null) {
        return job;
      }
      for (int j = 0; more != null && j < more.sourceCount; j++) {
        ledgers.add(more.sources[j]);
      }
    }
    return null;
  }

  /** Cuts the links of a ledger that has left the table, so that no history hangs from it. */
  void discard() {
    Details more = details;
    if (more != null && more.sourceCount > 0 && Survey.hasSeenDrop()) {
      producer = droppedSource();
    }
    if (submissions instanceof Job job) {
      submissions = null;
      ForkHooks.neverStarted(job);
    }
    details = null;
    origin = null;
  }

  @Override
  protected void reclaim() {
    Ledgers.collected(this);
  }
}
