package dev.sponsor.agent.analysis;

/** What a call may do to a synchronizer, as far as its name and descriptor tell. */
public enum CallKind {
  /** Nothing of interest. */
  PLAIN(0, ""),
  /** Takes a lock that has an owner. */
  LOCK(0, ""),
  /** Gives a lock back. */
  UNLOCK(0, ""),
  /** Takes something that has no owner, or hands work over; a report may need its line. */
  NOTABLE(0, ""),
  /** Makes a synchronizer that has no owner. */
  CREATE(0, ""),
  /** {@code Object.wait}. */
  WAIT(0, ""),

  /** {@code Thread.sleep}, where that is native. */
  SLEEP(0, ""),

  /** {@code Thread.yield}, where that is native. */
  YIELD(0, ""),
  QUEUE_PUT(1, "Queue"),
  QUEUE_TAKE(2, "Queue"),
  NOTIFY(4, ""),
  CONDITION_SIGNAL(8, "Condition"),
  SEMAPHORE_RELEASE(16, "Semaphore"),
  COUNT_DOWN(32, "Latch"),
  BARRIER_AWAIT(32, "Barrier"),
  PHASER_ARRIVE(32, "Phaser"),
  EXCHANGE(32, "Exchanger"),
  FUTURE_COMPLETE(64, "Future");

  /** The bit for the kind of wait that this call can end, or 0. */
  public final int signal;

  private final String typeWord;

  CallKind(int signal, String typeWord) {
    this.signal = signal;
    this.typeWord = typeWord;
  }

  /** What is left of a static call, which has no receiver to show to a hook. */
  public CallKind withoutReceiver() {
    if (this == UNLOCK || this == SEMAPHORE_RELEASE) {
      return UNLOCK;
    }
    return this == NOTABLE || this == SLEEP || this == YIELD ? this : PLAIN;
  }

  /** Tells whether the name of the receiver's type bears out this kind of signal. */
  public boolean isLikelyOn(String owner) {
    return owner.startsWith("java/util/concurrent/")
        || owner.contains(typeWord)
        || CallTable.isBlockingQueue(owner);
  }
}
