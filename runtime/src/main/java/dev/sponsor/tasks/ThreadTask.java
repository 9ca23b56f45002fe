package dev.sponsor.tasks;

import dev.sponsor.entries.Call;
import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.records.Attachment;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.sched.SelfSchedulingTask;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * The task of one thread, with what the hooks note about it.
 *
 * <p>A field is written by the task's own thread unless it says otherwise. Where other threads read
 * one that is not volatile, they only want a hint. A field is here only if a hot path needs it. The
 * rest of a feature's state is in a {@link TaskAttachment}.
 */
public final class ThreadTask extends SelfSchedulingTask implements Threads.ExitGuard {
  public static final byte UNSET = -1;

  /** A time-out of an hour, or what is left of one, only says "for ever" in other words. */
  public static final long ENDLESS_MILLIS = 59 * 60 * 1000;

  public static final long ENDLESS_NANOS = ENDLESS_MILLIS * 1_000_000;

  private static final AtomicField ATTACHMENTS = AtomicField.of(ThreadTask.class, "attachments");
  private static final AtomicField PARKED_ON = AtomicField.of(ThreadTask.class, "parkedOn");

  /** Whether it belongs to the JVM, the JDK or the agent. Such a task has no priority. */
  public final boolean infrastructure;

  public volatile String name;

  /** What the thread runs, until it ends. */
  public volatile @Nullable Object body;

  // Where its base priority comes from, the weakest first. Any thread may write these.
  public volatile byte inherited;
  public volatile byte own = UNSET;
  public volatile byte ruled = UNSET;
  public volatile boolean stayed;
  volatile @Nullable PriorityScopes scopes;

  /**
   * What it is parked on: a blocker, or a {@link WaitTarget} or {@link Dormancy} that stands for
   * one.
   */
  public volatile @Nullable Object parkedOn;

  /** What its waits are really for, while it is inside a method that is known to wait for that. */
  public volatile @Nullable WaitTarget intent;

  /** The monitor that it was seen waiting for. Written under the model's lock. */
  public volatile @Nullable WaitTarget atMonitor;

  /** Its node, while it is parked in the queue of one of the JDK's locks. */
  public @Nullable Object node;

  /** What it asks of that lock: the amount, negated and less one for a shared acquisition. */
  public int request;

  /** Whether an interrupt ends its wait for that lock. */
  public boolean interruptible;

  public long parkedAt;
  public boolean parkIsTimed;

  /** Whether it is in a park or a join whose time-out, if any, is endless. */
  public boolean waitsWithoutEnd;

  /** Whether it has been given what it waited for, or woken to take it, and has not run since. */
  public volatile boolean inTransit;

  /** Whether the lock was acquired on its behalf. Set under the model's lock. */
  public volatile boolean handedOff;

  /** Whether it is on the list of tasks that the model has yet to look at. */
  public volatile boolean listed;

  public @Nullable ThreadTask nextListed;

  /** Goes up whenever the thread is known to have run. */
  public volatile int episode;

  /** Goes up at each entry to and exit from a monitor in rewritten code. */
  public int monitorEvents;

  /** At least the number of monitors that it holds from rewritten code. */
  public int monitorDepth;

  /** The source line of the call that it is about to make. */
  public int site;

  /** Whether that call takes permits that its method will give back. */
  public boolean borrowing;

  /** How many jobs it has finished, which tells the present one from those. */
  public int jobsDone;

  public int startSite;
  public boolean crashed;

  /** The state of the package {@code usages}, which every uncontended acquisition needs. */
  public @Nullable Object usages;

  /** The state of the package {@code kinds.locks}, likewise. */
  public @Nullable Object heldLocks;

  /** Scratch space for collecting a sponsor class, under the model's lock. */
  public boolean collected;

  /** The first of its attachments, or the {@link Dormancy} that leads to them. */
  private volatile @Nullable Object attachments;

  ThreadTask(Thread thread, boolean infrastructure, int inherited) {
    super(thread, inherited);
    this.infrastructure = infrastructure;
    this.inherited = (byte) inherited;
    this.name = thread.getName();
  }

  /** Its attachment of that class, if it has one. */
  public <T extends TaskAttachment> @Nullable T find(Class<T> type) {
    return Attachment.find(firstAttachment(), type);
  }

  /** Adds an attachment, unless it has one of that class. Returns the one that it has. */
  @DontInline
  public <T extends TaskAttachment> T attach(T fresh) {
    if (attachments == null && ATTACHMENTS.replace(this, null, fresh)) {
      return fresh;
    }
    TaskAttachment first = firstAttachment();
    // The task of a thread that has been collected has nowhere to keep it.
    return first == null ? fresh : first.append(fresh);
  }

  /** Lets each attachment hand over what the task has noted. The caller holds the model's lock. */
  public void publishNotes() {
    for (TaskAttachment each = firstAttachment(); each != null; each = each.next()) {
      each.publish(this);
    }
  }

  @Nullable TaskAttachment firstAttachment() {
    Object first = attachments;
    if (!(first instanceof Dormancy dormancy)) {
      return (TaskAttachment) first;
    }
    Dormancy.Saved saved = dormancy.get();
    return saved == null ? null : saved.attachments;
  }

  /** Changes what it is parked on, unless that has changed already. Any thread may call it. */
  public boolean replaceParkedOn(@Nullable Object expected, @Nullable Object value) {
    return PARKED_ON.replace(this, expected, value);
  }

  // A dormant task's fields are null, and what they held is read through its dormancy.

  public @Nullable Dormancy dormancy() {
    return attachments instanceof Dormancy dormancy ? dormancy : null;
  }

  private Dormancy.@Nullable Saved saved() {
    return attachments instanceof Dormancy dormancy ? dormancy.get() : null;
  }

  public @Nullable Object parkedOn() {
    Object parked = parkedOn;
    if (!(parked instanceof Dormancy dormancy)) {
      return parked;
    }
    Dormancy.Saved saved = dormancy.get();
    return saved == null ? null : saved.parkedOn;
  }

  public @Nullable Object node() {
    Dormancy.Saved saved = saved();
    return saved != null ? saved.node : node;
  }

  public @Nullable Object heldLocks() {
    Dormancy.Saved saved = saved();
    return saved != null ? saved.heldLocks : heldLocks;
  }

  /** What the thread runs. */
  public @Nullable Object body() {
    Dormancy.Saved saved = saved();
    return saved != null ? saved.body : body;
  }

  @Override
  protected @Nullable Thread dormantThread() {
    Dormancy.Saved saved = saved();
    return saved == null ? null : saved.thread;
  }

  void fallDormant(Dormancy dormancy) {
    attachments = dormancy;
    setThread(null);
    body = null;
    node = null;
    heldLocks = null;
    if (intent != null) {
      intent = null;
    }
  }

  void restore(Dormancy.Saved saved) {
    setThread(saved.thread);
    body = saved.body;
    node = saved.node;
    heldLocks = saved.heldLocks;
    if (saved.intent != null) {
      intent = saved.intent;
    }
    attachments = saved.attachments;
  }

  /** Ends a dormant task whose thread has been collected. */
  void bury() {
    parkedOn = null;
    attachments = null;
  }

  /** The priority that it passes on to the threads and jobs that it starts. */
  public int chosenPriority() {
    PriorityScopes inside = scopes;
    if (inside != null && inside.scoped != UNSET) {
      return inside.scoped;
    }
    int given = ownPriority();
    if (given != UNSET) {
      return given;
    }
    return inside != null && inside.ofJob != UNSET ? inside.ofJob : inherited;
  }

  /** The same, or less while it works for a call that has given way. That is not passed on. */
  public int actingPriority() {
    int chosen = chosenPriority();
    PriorityScopes inside = scopes;
    Call call = inside == null || inside.scoped != UNSET ? null : inside.call;
    return call != null && call.lowered && chosen == Priorities.NORMAL && ownPriority() == UNSET
        ? Call.LOWERED
        : chosen;
  }

  /** The priority that it gives to all its work outside a scope, or {@link #UNSET}. */
  public int ownPriority() {
    // Netty gives its event loops the highest priority, which says nothing about their requests.
    return ruled != UNSET ? ruled : own > Priorities.NORMAL && isShared() ? UNSET : own;
  }

  /** The request or job that it works for, while those are counted. */
  public @Nullable Call call() {
    PriorityScopes inside = scopes;
    return inside == null ? null : inside.call;
  }

  /** Whom its present work is for, if somebody waits for that. */
  public @Nullable Delegation delegation() {
    PriorityScopes inside = scopes;
    return inside == null ? null : Delegation.open(inside.delegation);
  }

  /** Tells whether it is a shared thread that has no request in hand. */
  public boolean awaitsRequests() {
    PriorityScopes inside = scopes;
    return inside != null && inside.reading;
  }

  /** Tells whether a thread that it starts now will be shared. */
  public boolean startsShared() {
    PriorityScopes inside = scopes;
    return inside != null && inside.startsShared;
  }

  /** Tells whether many requests depend on it. */
  public boolean isShared() {
    PriorityScopes inside = scopes;
    return inside != null && (inside.shared || inside.reading);
  }

  /** Its base priority as users know it. */
  public int assignedPriority() {
    return stayed ? Priorities.STAYED : actingPriority();
  }

  /** Its base priority in the model, where a ceiling and the work behind it count too. */
  public int floor() {
    PriorityScopes inside = scopes;
    if (RuntimeConfig.isSuspended()) {
      return Priorities.NORMAL;
    } else if (inside == null) {
      return assignedPriority();
    }
    int floor = Math.max(assignedPriority(), inside.ceiling);
    return stayed ? floor : Math.max(floor, isShared() ? sharedFloor() : inside.ofBacklog);
  }

  private int sharedFloor() {
    return ruled != UNSET ? ruled : own != UNSET ? own : Priorities.highestCarried();
  }

  /** What it waits for: a blocker, a {@link WaitTarget}, or nothing. */
  public @Nullable Object target() {
    Object parked = parkedOn();
    if (parked != null) {
      return parked;
    }
    WaitTarget monitor = atMonitor;
    if (monitor != null) {
      return monitor;
    }
    WaitTarget intent = intent();
    return intent != null && intent.continuous ? intent : null;
  }

  public @Nullable WaitTarget intent() {
    WaitTarget present = intent;
    Dormancy.Saved saved = present == null ? saved() : null;
    // It may have woken between the first two reads.
    return present != null ? present : saved != null ? saved.intent : intent;
  }

  /** Takes the line that rewritten code noted for the call in progress. */
  public int takeSite() {
    int noted = site;
    site = 0;
    return noted;
  }

  /** Changes whenever the monitors that it holds may have. */
  public int monitorStamp() {
    return episode + monitorEvents;
  }

  /** Tells whether it is running or could run. */
  public boolean isAwake() {
    return activity() == Activity.RUNNABLE;
  }

  public boolean hasEnded() {
    return thread() == null;
  }

  /** Tells whether its thread runs on the agent's carriers. */
  public boolean isScheduled() {
    Thread thread = thread();
    return thread != null
        && VirtualThreads.isContinuation(thread)
        && VirtualThreads.scheduler(thread) == this;
  }

  /** Lets go of everything that belongs to the program. */
  public void end() {
    setThread(null);
    if (attachments instanceof Dormancy dormancy) {
      // It did not get as far as to end that.
      attachments = firstAttachment();
      dormancy.clear();
    }
    if (body != null) {
      body = null;
    }
    if (intent != null) {
      intent = null;
    }
    for (TaskAttachment each = firstAttachment(); each != null; each = each.next()) {
      each.taskEnded();
    }
  }

  /** Its frames, from a platform thread. {@code getStackTrace} may be the program's own code. */
  public StackTraceElement[] stack() {
    Thread thread = thread();
    if (thread != null && Threads.isVirtual(thread)) {
      return thread.getStackTrace();
    }
    MonitorView view = thread == null ? null : MonitorView.of(thread, null);
    return view == null ? new StackTraceElement[0] : view.stack();
  }

  // A reader counts itself and then looks for the end; the thread ends and then looks for readers.
  @Override
  public boolean hold() {
    if (hasEnded()) {
      return false;
    }
    StackReaders.of(this).count.incrementAndGet();
    if (hasEnded()) {
      letGo();
      return false;
    }
    return true;
  }

  @Override
  public void letGo() {
    StackReaders.of(this).count.decrementAndGet();
  }

  @Override
  protected void effectiveChanged(int previous) {
    if (RuntimeConfig.isScheduling() && !infrastructure) {
      Scheduler.rankChanged(this);
    }
    Tasks.listener().effectiveChanged(this, previous);
  }

  @Override
  protected boolean hasLastingPriority() {
    PriorityScopes inside = scopes;
    return inside == null
        || (inside.scoped == UNSET
            && inside.call == null
            && (inside.ofJob == UNSET || ownPriority() != UNSET));
  }

  @Override
  protected boolean mayHoldLock() {
    return hasSponsors() || Tasks.listener().holdsLock(this);
  }

  @Override
  protected boolean holdsBack() {
    if (attachments instanceof Dormancy dormancy) {
      dormancy.keep();
    }
    return Tasks.listener().holdsBack(this);
  }

  @Override
  protected void beforeMount() {
    Tasks.listener().mounting(this);
  }

  @Override
  protected void afterUnmount() {
    Tasks.listener().unmounted(this);
  }
}
