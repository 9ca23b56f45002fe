package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;
import static dev.sponsor.demo.classic.Cast.dawdle;

import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** Five philosophers share five forks. Each takes the lower-numbered fork first. */
final class DiningPhilosophers implements Solution {
  private static final int SEATS = 5;

  private final List<ReentrantLock> forks =
      Stream.generate(ReentrantLock::new).limit(SEATS).toList();
  private final AtomicIntegerArray eating = new AtomicIntegerArray(SEATS);

  @Override
  public void play(Cast cast) throws InterruptedException {
    for (int i = 0; i < SEATS; i++) {
      int seat = i;
      cast.add("philosopher", 40, random -> dine(seat, random));
    }
    cast.run();
  }

  private void dine(int seat, RandomGenerator random) throws InterruptedException {
    int right = (seat + 1) % SEATS;
    int left = (seat + SEATS - 1) % SEATS;
    Lock first = forks.get(Math.min(seat, right));
    Lock second = forks.get(Math.max(seat, right));
    first.lockInterruptibly();
    try {
      dawdle(random);
      second.lockInterruptibly();
      try {
        eating.set(seat, 1);
        dawdle(random);
        check(eating.get(left) + eating.get(right) == 0, "neighbours never eat together");
        eating.set(seat, 0);
      } finally {
        second.unlock();
      }
    } finally {
      first.unlock();
    }
  }
}
