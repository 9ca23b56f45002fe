package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;

import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicIntegerArray;

/** Two threads meet again and again, and neither goes on before the other has arrived. */
final class Rendezvous implements Solution {
  private static final int MEETINGS = 100;

  private final List<Semaphore> arrived = List.of(new Semaphore(0), new Semaphore(0));
  private final AtomicIntegerArray arrivals = new AtomicIntegerArray(2);

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.add("left", MEETINGS, unused -> meet(0, 1));
    cast.add("right", MEETINGS, unused -> meet(1, 0));
    cast.run();
  }

  private void meet(int self, int other) throws InterruptedException {
    int meeting = arrivals.incrementAndGet(self);
    arrived.get(self).release();
    arrived.get(other).acquire();
    check(arrivals.get(other) >= meeting, "both arrive before either goes on");
  }
}
