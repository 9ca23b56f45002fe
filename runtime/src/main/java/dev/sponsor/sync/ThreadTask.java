package dev.sponsor.sync;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.sched.ScheduledTask;
import dev.sponsor.sched.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * The task of one thread, with what the hooks note about it.
 *
 * <p>A field is written by the task's own thread unless it says otherwise. Where other threads read
 * one that is not volatile, they only want a hint. What few tasks need is in {@link Extras}.
 */
final class ThreadTask extends ScheduledTask implements Threads.ExitGuard {
  static final byte UNSET = -1;
  private static final AtomicField EXTRAS = AtomicField.of(ThreadTask.class, "extras");

  /** Whether it belongs to the JVM, the JDK or the agent. Such a task has no priority. */
  final boolean infrastructure;

  volatile String name;

  /** What the thread runs, until it ends. */
  volatile @Nullable Object body;

  // Where its base priority comes from, the weakest first. Any thread may write these.
  volatile byte inherited;
  volatile byte own = UNSET;
  volatile byte ruled = UNSET;
  volatile boolean stayed;

  /**
   * What it is parked on: a blocker, or a {@link Target} or {@link Dormancy} that stands for one.
   */
  volatile @Nullable Object parkedOn;

  /** The monitor that it was seen waiting for. Written under the model's monitor. */
  volatile @Nullable Target atMonitor;

  /** Its node, while it is parked in the queue of one of the JDK's locks. */
  @Nullable Object node;

  /** What it asks of that lock: the amount, negated and less one for a shared acquisition. */
  int request;

  /** Whether an interrupt ends its wait for that lock. */
  boolean interruptible;

  long parkedAt;
  boolean parkIsTimed;

  /** When {@link WaitTally} last counted a wait of its. A harmless race. */
  long talliedUntil;

  /** Whether it has been given what it waited for, or woken to take it, and has not run since. */
  volatile boolean inTransit;

  /** Whether the lock was acquired on its behalf. Set under the model's monitor. */
  volatile boolean handedOff;

  /** Whether it is on the list of tasks that the model has yet to look at. */
  volatile boolean listed;

  @Nullable ThreadTask nextListed;

  /** Goes up whenever the thread is known to have run. */
  volatile int episode;

  /** Goes up at each entry to and exit from a monitor in rewritten code. */
  int monitorEvents;

  /** The count of those events when it last blocked: if that stands, it was woken in vain. */
  int blockedAtEvent = -1;

  /** Whether others keep entering the monitor that it is woken for. */
  boolean losing;

  /** The stamp at which its stack was last inspected. Only the inspector uses it. */
  int inspectedAt = -1;

  /** At least the number of monitors that it holds from rewritten code. */
  int monitorDepth;

  /** The source line of the call that it is about to make. */
  int site;

  /** Whether that call takes permits that its method will give back. */
  boolean borrowing;

  int startSite;
  boolean crashed;

  /** What it does for other objects, the most recently used first. */
  @Nullable Role roles;

  @Nullable LockNote locks;

  /** Scratch space of {@link Members}. */
  boolean collected;

  /** Its {@link Extras}, or the {@link Dormancy} that leads to them. */
  private volatile @Nullable Object extras;

  ThreadTask(Thread thread, boolean infrastructure, int inherited) {
    super(thread, inherited);
    this.infrastructure = infrastructure;
    this.inherited = (byte) inherited;
    this.name = thread.getName();
  }

  Extras extras() {
    Extras present = extrasIfAny();
    if (present != null) {
      return present;
    }
    Extras fresh = new Extras();
    // The task of a thread that has been collected has nowhere to keep them.
    return EXTRAS.replace(this, null, fresh) || extrasIfAny() == null ? fresh : extras();
  }

  @Nullable Extras extrasIfAny() {
    Object more = extras;
    if (more == null || more instanceof Extras) {
      return (Extras) more;
    }
    Dormancy.Saved saved = ((Dormancy) more).get();
    return saved == null ? null : saved.extras;
  }

  // A dormant task's fields are null, and what they held is read through its dormancy.

  @Nullable Dormancy dormancy() {
    return extras instanceof Dormancy dormancy ? dormancy : null;
  }

  private Dormancy.@Nullable Saved saved() {
    return extras instanceof Dormancy dormancy ? dormancy.get() : null;
  }

  @Nullable Object parkedOn() {
    Object parked = parkedOn;
    if (!(parked instanceof Dormancy dormancy)) {
      return parked;
    }
    Dormancy.Saved saved = dormancy.get();
    return saved == null ? null : saved.parkedOn;
  }

  @Nullable Object node() {
    Dormancy.Saved saved = saved();
    return saved != null ? saved.node : node;
  }

  @Nullable LockNote locks() {
    Dormancy.Saved saved = saved();
    return saved != null ? saved.locks : locks;
  }

  @Override
  protected @Nullable Thread dormantThread() {
    Dormancy.Saved saved = saved();
    return saved == null ? null : saved.thread;
  }

  void fallDormant(Dormancy dormancy) {
    extras = dormancy;
    setThread(null);
    body = null;
    node = null;
    locks = null;
  }

  void restore(Dormancy.Saved saved) {
    setThread(saved.thread);
    body = saved.body;
    node = saved.node;
    locks = saved.locks;
    extras = saved.extras;
  }

  /** Ends a dormant task whose thread has been collected. */
  void bury(@Nullable SetAsideRoles manyRoles) {
    Extras remains = new Extras();
    remains.manyRoles = manyRoles;
    parkedOn = null;
    extras = remains;
  }

  /** The priority that it passes on to the threads and jobs that it starts. */
  int chosenPriority() {
    Extras more = extrasIfAny();
    if (more != null && more.scoped != UNSET) {
      return more.scoped;
    } else if (hasOwnPriority()) {
      return ruled != UNSET ? ruled : own;
    }
    return more != null && more.jobPriority != UNSET ? more.jobPriority : inherited;
  }

  boolean hasOwnPriority() {
    return ruled != UNSET || own != UNSET;
  }

  /** Its base priority as users know it. */
  int assignedPriority() {
    return stayed ? Priorities.STAYED : chosenPriority();
  }

  /** Its base priority in the model, where a ceiling counts too. */
  int floor() {
    Extras more = extrasIfAny();
    return Math.max(assignedPriority(), more == null ? Priorities.STAYED : more.ceiling);
  }

  /** What it waits for: a blocker, a {@link Target}, or nothing. */
  @Nullable Object target() {
    Object parked = parkedOn();
    if (parked != null) {
      return parked;
    }
    Target monitor = atMonitor;
    if (monitor != null) {
      return monitor;
    }
    Target intent = intent();
    return intent != null && intent.continuous ? intent : null;
  }

  @Nullable Target intent() {
    Extras more = extrasIfAny();
    return more == null ? null : more.intent;
  }

  /** Tells whether it is a pool's worker between two jobs. */
  boolean isIdleWorker() {
    Extras more = extrasIfAny();
    return more != null && more.pool != null && more.workDepth == 0;
  }

  /** The job that it runs, or else the body of its thread. */
  @Nullable Object work() {
    Extras more = extrasIfAny();
    Object job = more == null ? null : more.code;
    Dormancy.Saved saved = saved();
    return job != null ? job : saved != null ? saved.body : body;
  }

  /** Where that job was submitted, or else where its thread was started. */
  int originSite() {
    Extras more = extrasIfAny();
    Job job = more == null ? null : more.job;
    return job != null ? job.site : startSite;
  }

  /** Takes the line that rewritten code noted for the call in progress. */
  int takeSite() {
    int noted = site;
    site = 0;
    return noted;
  }

  /** Changes whenever the monitors that it holds may have. */
  int monitorStamp() {
    return episode + monitorEvents;
  }

  /** Tells whether it is running or could run. */
  boolean isAwake() {
    return activity() == Activity.RUNNABLE;
  }

  boolean hasEnded() {
    return thread() == null;
  }

  /** Tells whether its thread runs on the agent's carriers. */
  boolean isScheduled() {
    Thread thread = thread();
    return thread != null
        && VirtualThreads.isContinuation(thread)
        && VirtualThreads.scheduler(thread) == this;
  }

  /** Lets go of everything that belongs to the program. */
  void end() {
    setThread(null);
    if (extras instanceof Dormancy dormancy) {
      // It did not get as far as to end that.
      extras = extrasIfAny();
      dormancy.clear();
    }
    if (body != null) {
      body = null;
    }
    Extras more = extrasIfAny();
    if (more != null) {
      more.clear();
      while (more.readers > 0) {
        Thread.yield();
      }
    }
  }

  /** Its frames, from a platform thread. {@code getStackTrace} may be the program's own code. */
  StackTraceElement[] stack() {
    Thread thread = thread();
    if (thread != null && thread.isVirtual()) {
      return thread.getStackTrace();
    }
    MonitorView view = view();
    return view == null ? new StackTraceElement[0] : view.stack();
  }

  /** Reads its stack, from a platform thread. Null if that is not possible now. */
  @Nullable MonitorView view() {
    Thread thread = thread();
    Extras more = extrasIfAny();
    Ledger hint = more == null ? null : more.waitHint;
    return thread == null ? null : MonitorView.of(thread, hint == null ? null : hint.get());
  }

  // A reader counts itself and then looks for the end; the thread ends and then looks for readers.
  @Override
  public boolean hold() {
    if (hasEnded()) {
      return false;
    }
    extras().addReaders(1);
    if (hasEnded()) {
      letGo();
      return false;
    }
    return true;
  }

  @Override
  public void letGo() {
    extras().addReaders(-1);
  }

  @Override
  protected void effectiveChanged(int previous) {
    if (Engine.isScheduling() && !infrastructure) {
      Scheduler.rankChanged(this);
    }
    Waits.effectiveChanged(this, previous);
  }

  @Override
  protected boolean mayHoldLock() {
    Thread own = thread();
    for (LockNote note = locks; note != null; note = note.next) {
      if (own != null && Synchronizers.owner(note.sync) == own) {
        return true;
      }
    }
    return monitorDepth > 0 || hasSponsors();
  }

  @Override
  protected boolean holdsBack() {
    if (extras instanceof Dormancy dormancy) {
      dormancy.keep();
    }
    Telemetry.submitted(this);
    return MonitorOrder.holdsBack(this);
  }

  @Override
  protected void beforeMount() {
    Monitors.resuming(this);
  }

  @Override
  protected void afterUnmount() {
    Monitors.unmounted(this);
  }
}
