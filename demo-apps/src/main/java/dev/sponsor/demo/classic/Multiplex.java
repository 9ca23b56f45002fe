package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;
import static dev.sponsor.demo.classic.Cast.dawdle;

import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;

/** Many threads share a room that holds only a few. */
final class Multiplex implements Solution {
  private static final int CAPACITY = 3;

  private final Semaphore places = new Semaphore(CAPACITY);
  private final AtomicInteger inside = new AtomicInteger();

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.addMany(8, "visitor", 30, this::visit);
    cast.run();
    check(places.availablePermits() == CAPACITY, "every place is given back");
  }

  private void visit(RandomGenerator random) throws InterruptedException {
    places.acquire();
    try {
      check(inside.incrementAndGet() <= CAPACITY, "the room is never over capacity");
      dawdle(random);
      inside.decrementAndGet();
    } finally {
      places.release();
    }
  }
}
