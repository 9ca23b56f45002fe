package dev.sponsor.tickets;

import static java.util.Objects.requireNonNull;

import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoints;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.requests.CallContext;
import dev.sponsor.requests.ContextSwitch;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.SponsorClassBuilder;
import dev.sponsor.waits.Waits;
import java.io.Closeable;
import java.io.IOException;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;
import org.jspecify.annotations.Nullable;

/**
 * Stands for one job in a library's queue. A worker that runs it runs that job in its submitter's
 * context; or, if the queue is ordered, the job whose turn it is.
 */
public final class Ticket implements Runnable, Closeable {
  final @Nullable TicketQueue queue;

  /** Its place in the order, which for a request that was put off is not its context's. */
  final int priority;

  /** Whether the job is to read a request whose priority nobody knows yet. */
  final boolean arrival;

  /** When the job first came to the pool, or 0. */
  final long since;

  // Guarded by the queue.
  boolean published;
  boolean taken;

  private final CallContext context;
  private @Nullable Runnable work;
  private volatile @Nullable ThreadTask runner;
  private volatile boolean done;

  // Its runner's own.
  @Nullable Ticket outer;
  private @Nullable ContextSwitch switched;
  private @Nullable Object outerCode;

  /** One that only carries a context. */
  public Ticket(Runnable work, CallContext context) {
    this(work, context, null, context.priority, false, 0);
  }

  Ticket(
      @Nullable Runnable work,
      CallContext context,
      @Nullable TicketQueue queue,
      int priority,
      boolean arrival,
      long since) {
    this.work = work;
    this.context = context;
    this.queue = queue;
    this.priority = priority;
    this.arrival = arrival;
    this.since = since;
  }

  /** Notes that the library's queue has accepted it. */
  public void accepted() {
    if (queue != null) {
      queue.publish(this);
    }
  }

  @Override
  @Hidden
  public void run() {
    Ticket next = queue == null ? this : queue.redeem(this);
    if (next != null) {
      next.perform();
    }
  }

  /** Does for the job what Jetty does for those that are queued when it stops. */
  @Override
  public void close() throws IOException {
    Ticket next = queue == null ? this : queue.redeem(this);
    if (next != null && next.work instanceof Closeable closeable) {
      closeable.close();
    }
  }

  /** Begins a job that the library runs itself, in a queue that keeps its order. */
  public void beginOwn(Object code) {
    var unused = requireNonNull(queue).redeem(this);
    begin(code);
  }

  @Hidden
  void perform() {
    Runnable job = requireNonNull(work);
    // The library's queue may keep this ticket for long after.
    work = null;
    try {
      begin(job);
    } catch (VirtualMachineError ignored) {
      // The job must still run, and will meet the full stack or heap itself.
    }
    try {
      job.run();
    } finally {
      try {
        end();
      } catch (VirtualMachineError ignored) {
        // The worker's next job sets its context anew.
      }
    }
  }

  @DontInline
  private void begin(Object code) {
    ThreadTask task = Tasks.current();
    JobRunner jobs = JobRunner.of(task);
    TicketRunner own = TicketRunner.of(task);
    switched = new ContextSwitch(task);
    outerCode = jobs.code;
    outer = own.current;
    jobs.code = code;
    own.current = this;
    runner = task;
    if (queue != null) {
      queue.noteWorker(task);
    }
    switched.toJob(context, arrival);
    if (since != 0 && EntryPoints.areCounted()) {
      long queued = System.nanoTime() - since;
      Call call = context.call;
      if (call != null) {
        call.addQueued(queued, task.name);
      } else if (queue == null || queue.isOfServer()) {
        own.queuedNanos = queued;
      }
    }
  }

  /** Ends the job, on the thread that has begun it. */
  @DontInline
  public void end() {
    ThreadTask task = runner;
    done = true;
    if (task != null) {
      runner = null;
      JobRunner.of(task).code = outerCode;
      TicketRunner.of(task).ended(outer);
      outerCode = null;
      outer = null;
      requireNonNull(switched).undo();
      switched = null;
      Waits.refreshSponsorsOf(task);
    }
  }

  /** Adds the task that runs the job, or else those that it is queued behind. */
  public void collectRunners(SponsorClassBuilder members) {
    ThreadTask own = runner;
    members.add(own);
    if (own == null && !done && queue != null) {
      for (ThreadTask task : Tasks.platform()) {
        members.add(queue.isBehind(task) ? task : null);
      }
    }
  }

  @Override
  public String toString() {
    return String.valueOf(work);
  }
}
