package dev.sponsor.model;

import dev.sponsor.jdk.AtomicField;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A thread, as the model sees it. It waits for at most one resource, and any number sponsor it.
 *
 * <p>Only {@link Sponsorships} changes it, under the model's lock, unless it is loose. A million
 * may be parked at once, so priorities are bytes and every list is linked through its members.
 */
public abstract class Task {
  // Who may write its priorities. The model ties a task before it waits or is sponsored. If that is
  // over by the next change of its base priority, the model loosens it.
  //
  //   LOOSE     anybody may begin to   -> CHANGING, TIED
  //   CHANGING  one thread is at it    -> LOOSE
  //   TIED      only the model may     -> LOOSE
  private static final byte LOOSE = 0;
  private static final byte CHANGING = 1;
  private static final byte TIED = 2;
  private static final AtomicField TIE = AtomicField.of(Task.class, "tie");

  private volatile byte tie;

  volatile byte base;
  volatile byte effective;
  volatile @Nullable Resource awaited;
  volatile @Nullable Loan loans;

  // Its place among the waiters of one priority.
  @Nullable Task nextWaiter;
  @Nullable Task previousWaiter;
  long waitingSince;

  // Scratch space of one recomputation. Between them, the candidate is the effective priority.
  byte candidate;
  boolean touched;
  boolean pending;
  @Nullable Task nextTouched;
  @Nullable Task nextPending;

  /** A task that nobody sponsors yet. */
  protected Task(int base) {
    this.base = (byte) base;
    this.effective = (byte) base;
    this.candidate = (byte) base;
  }

  /** The priority that it has when nobody sponsors it. */
  public final int base() {
    return base;
  }

  /** The greatest of its base priority and its sponsors'. */
  public final int effective() {
    return effective;
  }

  /** Tells whether it runs on a borrowed priority. */
  public final boolean isBoosted() {
    return effective > base;
  }

  /** The resource that the model has it waiting for. */
  public final @Nullable Resource awaited() {
    return awaited;
  }

  /** When that wait began, on the clock of {@link System#nanoTime}. */
  public final long waitingSince() {
    return waitingSince;
  }

  /** Tells whether it is in the sponsor class of any resource. */
  public final boolean hasSponsors() {
    return loans != null;
  }

  /** The resources whose waiters sponsor it. The caller holds the model's lock. */
  public final List<Resource> sponsors() {
    List<Resource> sponsors = new ArrayList<>();
    for (Loan loan = loans; loan != null; loan = loan.next) {
      sponsors.add(loan.resource);
    }
    return sponsors;
  }

  /**
   * Gives it another base priority without the model's lock, and without calling {@link
   * #effectiveChanged}. Returns false if the priorities of others may depend on its own, or its own
   * on theirs.
   */
  public final boolean setBaseIfLoose(int priority) {
    if (!TIE.replaceByte(this, LOOSE, CHANGING)) {
      return false;
    }
    // No call may come before the end: the model would spin for ever if this overflowed the stack.
    candidate = (byte) priority;
    base = (byte) priority;
    effective = (byte) priority;
    tie = LOOSE;
    return true;
  }

  /** Called by the model before it reads the priorities. */
  final void tie() {
    while (tie != TIED && !TIE.replaceByte(this, LOOSE, TIED)) {
      // A virtual caller is pinned, so it only spins. The other has four stores to make.
      Thread.yield();
    }
  }

  /** Called by the model, when it has finished with a task that it has tied. */
  final void loosenIfAlone() {
    if (awaited == null && loans == null) {
      tie = LOOSE;
    }
  }

  /** Called under the model's lock, once all priorities are consistent again. */
  protected abstract void effectiveChanged(int previous);
}
