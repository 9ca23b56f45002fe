package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;

import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/** A boat crosses with exactly four, and never with one of a party against three of the other. */
final class RiverCrossing implements Solution {
  private static final int SEATS = 4;
  private static final int PER_PARTY = 22;

  private final Party hackers = new Party();
  private final Party serfs = new Party();

  /** Guards the counts of those waiting. Whoever completes a crew keeps it until the far bank. */
  private final Semaphore dock = new Semaphore(1);

  private final Phaser boat = new Phaser(SEATS);

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.addMany(PER_PARTY, "hacker", 1, unused -> cross(hackers, serfs));
    cast.addMany(PER_PARTY, "serf", 1, unused -> cross(serfs, hackers));
    cast.run();
    check(boat.getPhase() == 2 * PER_PARTY / SEATS, "the boat crosses once for every four");
  }

  private void cross(Party own, Party other) throws InterruptedException {
    dock.acquire();
    own.waiting++;
    boolean captain = true;
    if (own.waiting == SEATS) {
      own.call(SEATS);
    } else if (own.waiting >= SEATS / 2 && other.waiting >= SEATS / 2) {
      own.call(SEATS / 2);
      other.call(SEATS / 2);
    } else {
      captain = false;
      dock.release();
    }
    own.mayBoard.acquire();
    own.aboard.incrementAndGet();
    boat.awaitAdvanceInterruptibly(boat.arrive());
    if (captain) {
      int ours = own.aboard.getAndSet(0);
      int theirs = other.aboard.getAndSet(0);
      check(ours + theirs == SEATS && ours % 2 == 0, "the crew is four, and nobody is outnumbered");
      dock.release();
    }
  }

  private static final class Party {
    final Semaphore mayBoard = new Semaphore(0);
    final AtomicInteger aboard = new AtomicInteger();
    int waiting;

    void call(int count) {
      waiting -= count;
      mayBoard.release(count);
    }
  }
}
