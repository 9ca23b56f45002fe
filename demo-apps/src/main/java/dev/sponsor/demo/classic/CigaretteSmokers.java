package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * A dealer supplies two of three ingredients, one signal each, and the smoker who owns the third
 * uses them. A helper for each ingredient notes it, and the second to do so wakes that smoker.
 */
final class CigaretteSmokers implements Solution {
  private static final int KINDS = 3;
  private static final int SMOKES_EACH = 20;
  private static final int NOTHING = -1;

  private final List<Semaphore> supplied = semaphores();
  private final List<Semaphore> mayRoll = semaphores();
  private final Semaphore tableClear = new Semaphore(1);
  private final AtomicIntegerArray onTable = new AtomicIntegerArray(KINDS);

  /** Only the dealer touches it. */
  private final List<Integer> smokersToServe = new ArrayList<>();

  private int noted = NOTHING;

  @Override
  public void play(Cast cast) throws InterruptedException {
    for (int i = 0; i < KINDS * SMOKES_EACH; i++) {
      smokersToServe.add(i % KINDS);
    }
    cast.add("dealer", KINDS * SMOKES_EACH, this::deal);
    for (int i = 0; i < KINDS; i++) {
      int kind = i;
      cast.add("helper", (KINDS - 1) * SMOKES_EACH, unused -> help(kind));
      cast.add("smoker", SMOKES_EACH, unused -> smoke(kind));
    }
    cast.run();
  }

  private void deal(RandomGenerator random) throws InterruptedException {
    tableClear.acquire();
    int withheld = smokersToServe.remove(/* index */ random.nextInt(smokersToServe.size()));
    for (int kind = 0; kind < KINDS; kind++) {
      if (kind != withheld) {
        onTable.incrementAndGet(kind);
        supplied.get(kind).release();
      }
    }
  }

  private void help(int kind) throws InterruptedException {
    supplied.get(kind).acquire();
    synchronized (this) {
      if (noted == NOTHING) {
        noted = kind;
      } else {
        // The kinds are 0, 1 and 2, which add up to KINDS.
        mayRoll.get(KINDS - noted - kind).release();
        noted = NOTHING;
      }
    }
  }

  private void smoke(int owned) throws InterruptedException {
    mayRoll.get(owned).acquire();
    for (int kind = 0; kind < KINDS; kind++) {
      int needed = kind == owned ? 0 : 1;
      check(onTable.getAndSet(kind, 0) == needed, "a smoker finds just what they lack");
    }
    tableClear.release();
  }

  private static List<Semaphore> semaphores() {
    return Stream.generate(() -> new Semaphore(0)).limit(KINDS).toList();
  }
}
