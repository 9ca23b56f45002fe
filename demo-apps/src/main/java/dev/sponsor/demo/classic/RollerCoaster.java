package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;
import static dev.sponsor.demo.classic.Cast.dawdle;

import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;

/** A car runs only when it is full, and nobody gets on or off while it runs. */
final class RollerCoaster implements Solution {
  private static final int SEATS = 4;
  private static final int RIDES = 10;

  private final Semaphore mayBoard = new Semaphore(0);
  private final Semaphore boarded = new Semaphore(0);
  private final Semaphore mayLeave = new Semaphore(0);
  private final Semaphore left = new Semaphore(0);
  private final AtomicInteger aboard = new AtomicInteger();
  private volatile boolean running;

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.add("car", RIDES, this::runCar);
    cast.addMany(SEATS * RIDES, "passenger", 1, unused -> ride());
    cast.run();
  }

  private void runCar(RandomGenerator random) throws InterruptedException {
    check(aboard.get() == 0, "the car is empty before it loads");
    mayBoard.release(SEATS);
    boarded.acquire(SEATS);
    running = true;
    dawdle(random);
    check(aboard.get() == SEATS, "the car runs full");
    running = false;
    mayLeave.release(SEATS);
    left.acquire(SEATS);
  }

  private void ride() throws InterruptedException {
    mayBoard.acquire();
    check(!running, "nobody boards a running car");
    aboard.incrementAndGet();
    boarded.release();
    mayLeave.acquire();
    check(!running, "nobody leaves a running car");
    aboard.decrementAndGet();
    left.release();
  }
}
