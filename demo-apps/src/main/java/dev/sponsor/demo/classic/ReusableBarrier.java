package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;

import java.util.concurrent.atomic.AtomicIntegerArray;

/** A barrier made of a monitor and a generation count, which threads pass round after round. */
final class ReusableBarrier implements Solution {
  private static final int PARTIES = 5;

  private final AtomicIntegerArray rounds = new AtomicIntegerArray(PARTIES);
  private int waiting;
  private int generation;

  @Override
  public void play(Cast cast) throws InterruptedException {
    for (int i = 0; i < PARTIES; i++) {
      int party = i;
      cast.add("party", 40, unused -> finishRound(party));
    }
    cast.run();
  }

  private void finishRound(int party) throws InterruptedException {
    int round = rounds.incrementAndGet(party);
    awaitOthers();
    for (int other = 0; other < PARTIES; other++) {
      int lead = rounds.get(other) - round;
      check(lead == 0 || lead == 1, "nobody is left behind, and nobody laps the rest");
    }
  }

  private synchronized void awaitOthers() throws InterruptedException {
    int arrivedIn = generation;
    waiting++;
    if (waiting == PARTIES) {
      waiting = 0;
      generation++;
      notifyAll();
    }
    while (generation == arrivedIn) {
      wait();
    }
  }
}
