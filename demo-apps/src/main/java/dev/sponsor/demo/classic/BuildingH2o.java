package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;

import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/** Atoms pass a barrier in threes: two of hydrogen and one of oxygen. */
final class BuildingH2o implements Solution {
  private static final int MOLECULES = 15;

  private final Semaphore hydrogenPlaces = new Semaphore(2);
  private final Semaphore oxygenPlaces = new Semaphore(1);
  private final AtomicInteger hydrogen = new AtomicInteger();
  private final AtomicInteger oxygen = new AtomicInteger();
  private final CyclicBarrier bond = new CyclicBarrier(3, this::formMolecule);

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.addMany(2 * MOLECULES, "hydrogen", 1, unused -> react(hydrogenPlaces, hydrogen));
    cast.addMany(MOLECULES, "oxygen", 1, unused -> react(oxygenPlaces, oxygen));
    cast.run();
  }

  private void react(Semaphore places, AtomicInteger atoms)
      throws InterruptedException, BrokenBarrierException {
    places.acquire();
    try {
      atoms.incrementAndGet();
      bond.await();
    } finally {
      places.release();
    }
  }

  private void formMolecule() {
    check(hydrogen.getAndSet(0) == 2 && oxygen.getAndSet(0) == 1, "every molecule is water");
  }
}
