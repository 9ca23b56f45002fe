package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;

/**
 * A diner takes a free seat at once, but when all five are taken, nobody sits until the bar has
 * emptied. The solution passes the baton: whoever wakes a waiter hands over the mutex with it.
 */
final class SushiBar implements Solution {
  private static final int SEATS = 5;

  private final Semaphore baton = new Semaphore(1);
  private final Semaphore line = new Semaphore(0);

  // Guarded by the baton.
  private int seated;
  private int waiting;
  private boolean reserved;

  /** Each sitting as 1 and each leaving as -1, in the order of the baton. */
  private final List<Integer> log = new ArrayList<>();

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.addMany(12, "diner", 8, unused -> dine());
    cast.run();
    int present = 0;
    boolean draining = false;
    for (int change : log) {
      check(change < 0 || !draining, "nobody joins a party that filled the bar");
      present += change;
      draining = present == SEATS || (draining && present > 0);
    }
    check(present == 0, "everybody leaves");
  }

  private void dine() throws InterruptedException {
    baton.acquire();
    if (reserved) {
      waiting++;
      baton.release();
      line.acquire();
      waiting--;
    }
    seated++;
    log.add(1);
    reserved = seated == SEATS;
    passBaton();

    // Long enough for the bar to fill.
    Thread.sleep(1);

    baton.acquire();
    seated--;
    log.add(-1);
    if (seated == 0) {
      reserved = false;
    }
    passBaton();
  }

  private void passBaton() {
    (waiting > 0 && !reserved ? line : baton).release();
  }
}
