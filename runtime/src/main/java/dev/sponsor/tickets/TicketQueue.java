package dev.sponsor.tickets;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jobs.Backlog;
import dev.sponsor.jobs.BacklogLender;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Rules;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.requests.CallContext;
import dev.sponsor.requests.ObjectTags;
import dev.sponsor.tasks.ThreadTask;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that wait in one pool of a library.
 *
 * <p>The pool's own queue never has fewer tickets than there are jobs here, so no job is lost. It
 * can have more, because a spare worker takes a job and leaves its ticket. Such a ticket runs
 * nothing, unless a later job takes it over.
 */
public final class TicketQueue implements Backlog {
  // While the oldest job has waited this long, it gets one in so many turns.
  private static final long OVERDUE_NANOS = 1_000_000_000;
  private static final int TURNS_PER_OVERDUE = 4;

  /** What a pool is for. */
  public enum Use {
    /** Its jobs must start in the order of their submission. */
    SERIAL,
    /** A rule may order it. */
    PARALLEL,
    /**
     * The same, and a job may be a request that has yet to be read. It has too many workers to lend
     * to.
     */
    SERVER
  }

  private final Use use;
  private final BacklogLender lender;

  // Jobs that have been taken are dropped as they come up.
  @GuardedBy("this")
  private final List<ArrayDeque<Ticket>> byPriority = new ArrayList<>();

  @GuardedBy("this")
  private final ArrayDeque<Ticket> arrivals = new ArrayDeque<>(0);

  @GuardedBy("this")
  private int surplusTickets;

  @GuardedBy("this")
  private int overduePasses;

  private volatile @Nullable String workerName;
  private volatile boolean ruled;

  /** The rules by which {@link #ruled} was worked out. A harmless race. */
  private volatile @Nullable Rules ruledBy;

  /** The context class loader of its workers. */
  volatile @Nullable ClassLoader workersLoader;

  volatile @Nullable SpareWorkers spares;

  @SuppressWarnings("this-escape") // The lender only stores it.
  TicketQueue(Use use) {
    this.use = use;
    lender = new BacklogLender(this);
    for (int priority = Priorities.STAYED; priority <= Priorities.MAX; priority++) {
      byPriority.add(new ArrayDeque<>(0));
    }
  }

  /** That of a library's pool, which is made if need be. */
  public static TicketQueue of(Object pool, Use use) {
    Object known = ObjectTags.get(pool);
    return (TicketQueue)
        (known != null ? known : ObjectTags.setIfAbsent(pool, new TicketQueue(use)));
  }

  /** A ticket for a job. {@link Ticket#accepted} must follow once the pool has it. */
  public Ticket issue(@Nullable Runnable work, CallContext context) {
    return new Ticket(work, context, this, context.priority, false, System.nanoTime());
  }

  /** Applies the rules, when it learns the name of its first worker. */
  public void noteWorker(ThreadTask worker) {
    if (workerName == null) {

      workersLoader = use == Use.SERVER ? Thread.currentThread().getContextClassLoader() : null;
      workerName = worker.name;
      // That notes the match.
      var unused = isRuled();
    }
  }

  boolean isOfServer() {
    return use == Use.SERVER;
  }

  /** Tells whether a rule names it. */
  boolean isRuled() {
    Rules rules = RuntimeConfig.rules();
    String name = workerName;
    if (ruledBy != rules && name != null) {
      ruled = use != Use.SERIAL && rules.orderPoolOf(name);
      ruledBy = rules;
    }
    return ruled;
  }

  /** The name of a worker, up to its first digit. */
  String namePrefix() {
    String name = String.valueOf(workerName);
    int end = 0;
    while (end < name.length() && !Character.isDigit(name.charAt(end))) {
      end++;
    }
    return name.substring(0, end);
  }

  /** Makes a job known, unless a worker has already come to its ticket. */
  @DontInline
  void publish(Ticket ticket) {
    Pinning.enter();
    try {
      synchronized (this) {
        if (ticket.published) {
          return;
        }
        add(ticket);
      }
    } finally {
      Pinning.exit();
    }
    announce(ticket);
  }

  /** Adds a job, if the pool has a ticket that nothing needs. False if it needs a new one. */
  boolean addWithSurplusTicket(Ticket ticket) {
    Pinning.enter();
    try {
      synchronized (this) {
        if (surplusTickets == 0) {
          return false;
        }
        add(ticket);
        surplusTickets--;
      }
    } finally {
      Pinning.exit();
    }
    announce(ticket);
    return true;
  }

  /** Returns the job that the worker who has this ticket should run, if any. */
  @DontInline
  @Nullable Ticket redeem(Ticket ticket) {
    Pinning.enterShallow();
    try {
      synchronized (this) {
        Ticket next = ticket.published && (isOrdered() || ticket.taken) ? nextInTurn() : ticket;
        if (next == null) {
          surplusTickets--;
        } else {
          take(next);
        }
        return next;
      }
    } finally {
      Pinning.exit();
    }
  }

  /**
   * Takes a job for a spare worker, which is a platform thread: one that is known to be urgent, or
   * else an arrival.
   */
  synchronized @Nullable Ticket takeForSpare(int leastUrgent) {
    Ticket next = mostUrgent(0);
    if (next == null || next.arrival || next.priority < leastUrgent) {
      next = first(arrivals);
    }
    if (next != null) {
      take(next);
      surplusTickets++;
    }
    return next;
  }

  @Override
  public synchronized @Nullable Ticket mostUrgent(long now) {
    Ticket found = null;
    for (int priority = Priorities.MAX;
        priority >= Priorities.STAYED && found == null;
        priority--) {
      found = first(byPriority.get(priority));
    }
    return found;
  }

  @Override
  public int priorityOf(Object job) {
    return ((Ticket) job).priority;
  }

  @Override
  public boolean isEmpty() {
    return mostUrgent(0) == null;
  }

  @Override
  public boolean isBehind(ThreadTask task) {
    TicketRunner runner = task.find(TicketRunner.class);
    Ticket each = runner == null ? null : runner.current;
    while (each != null && each.queue != this) {
      each = each.outer;
    }
    return each != null;
  }

  /** Tells whether urgent jobs start first. */
  boolean isOrdered() {
    return RuntimeConfig.isOrdering() && isRuled();
  }

  private void announce(Ticket ticket) {
    if (use != Use.SERVER) {
      lender.stir();
    } else if (isOrdered() && (ticket.arrival || ticket.priority >= SpareWorkers.leastUrgent())) {
      spares().call();
    }
  }

  private SpareWorkers spares() {
    Pinning.enter();
    try {
      synchronized (this) {
        // Jetty can start a pool again.
        SpareWorkers made = spares != null && !spares.isStopped() ? spares : new SpareWorkers(this);
        spares = made;
        return made;
      }
    } finally {
      Pinning.exit();
    }
  }

  @GuardedBy("this")
  private void add(Ticket ticket) {
    if (ticket.arrival) {
      arrivals.add(ticket);
    }
    byPriority.get(ticket.priority).add(ticket);
    ticket.published = true;
  }

  @GuardedBy("this")
  private void take(Ticket ticket) {
    ticket.published = true;
    ticket.taken = true;
    first(byPriority.get(ticket.priority));
    first(arrivals);
  }

  @GuardedBy("this")
  private @Nullable Ticket nextInTurn() {
    Ticket urgent = mostUrgent(0);
    if (urgent == null) {
      return null;
    }
    Ticket oldest = urgent;
    for (int priority = Priorities.STAYED; priority < urgent.priority; priority++) {
      Ticket first = first(byPriority.get(priority));
      oldest = first != null && first.since - oldest.since < 0 ? first : oldest;
    }
    boolean overdue = oldest != urgent && System.nanoTime() - oldest.since >= OVERDUE_NANOS;
    overduePasses = overdue ? (overduePasses + 1) % TURNS_PER_OVERDUE : 0;
    return overdue && overduePasses == 0 ? oldest : urgent;
  }

  private static @Nullable Ticket first(ArrayDeque<Ticket> tickets) {
    Ticket first = tickets.peek();
    while (first != null && first.taken) {
      tickets.remove();
      first = tickets.peek();
    }
    return first;
  }
}
