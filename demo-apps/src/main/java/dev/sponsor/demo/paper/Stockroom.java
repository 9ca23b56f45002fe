package dev.sponsor.demo.paper;

import dev.sponsor.Scope;
import dev.sponsor.SponsorClass;
import dev.sponsor.SponsorSemaphore;

/**
 * The fifth example. Writers add units and each reader takes one, with one task inside at a time. A
 * reader that finds no unit steps out and queues, and whoever leaves with a unit in stock hands the
 * room to a queued reader instead of opening the door.
 *
 * <p>Who can end a wait depends on the state, so the semaphores are redirected as it changes:
 *
 * <pre>
 *             waiters at the door sponsor   waiters in the queue sponsor
 * occupied    the occupant                  the occupant
 * empty       the queued readers            the potential writers
 * </pre>
 *
 * <p>A queued reader must not be interrupted, since the room may already have been handed to it.
 */
public final class Stockroom {
  private final SponsorClass occupant = SponsorClass.all();
  private final SponsorClass potentialWriters = SponsorClass.all();
  private final SponsorClass queuedReaders = SponsorClass.maxPriority();
  private final SponsorSemaphore door = new SponsorSemaphore(1, queuedReaders);
  private final SponsorSemaphore queue = new SponsorSemaphore(0, potentialWriters);

  // Only the occupant touches these.
  private int units;
  private int queued;

  /** Makes the current thread a potential writer until the scope closes. */
  public Scope enterAsWriter() {
    return potentialWriters.enter();
  }

  /**
   * Takes a unit, waiting for one.
   *
   * @param reading runs in the room
   * @param beforeQueueing runs outside it, between finding no unit and waiting in the queue
   */
  @SuppressWarnings("try") // A scope does its work by being open.
  public void read(Runnable reading, Runnable beforeQueueing) throws InterruptedException {
    door.acquire(this::occupy);
    if (units == 0) {
      queued++;
      try (var unused = queuedReaders.enter()) {
        leave();
        beforeQueueing.run();
        queue.acquire(this::occupy);
      }
      queued--;
    }
    try {
      units--;
      reading.run();
    } finally {
      leave();
    }
  }

  /**
   * Adds units.
   *
   * @param writing runs in the room
   */
  public void write(int added, Runnable writing) throws InterruptedException {
    door.acquire(this::occupy);
    try {
      units += added;
      writing.run();
    } finally {
      leave();
    }
  }

  private void occupy() {
    occupant.add(Thread.currentThread());
    door.redirect(occupant);
    queue.redirect(occupant);
  }

  private void leave() {
    SponsorSemaphore next = queued > 0 && units > 0 ? queue : door;
    next.release(this::vacate);
  }

  private void vacate() {
    door.redirect(queuedReaders);
    queue.redirect(potentialWriters);
    occupant.remove(Thread.currentThread());
  }
}
