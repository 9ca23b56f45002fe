package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;
import static dev.sponsor.demo.classic.Cast.dawdle;

import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;

/** One barber sleeps until a customer comes. A customer who finds no chair tries again later. */
final class Barbershop implements Solution {
  private static final int CHAIRS = 3;
  private static final int CUSTOMERS = 7;
  private static final int HAIRCUTS_EACH = 10;

  private final BlockingQueue<Visit> chairs = new ArrayBlockingQueue<>(CHAIRS);
  private final AtomicInteger inShop = new AtomicInteger();

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.add("barber", CUSTOMERS * HAIRCUTS_EACH, this::cutHair);
    cast.addMany(CUSTOMERS, "customer", HAIRCUTS_EACH, unused -> getHaircut());
    cast.run();
    check(chairs.isEmpty(), "nobody is left waiting");
  }

  private void cutHair(RandomGenerator random) throws InterruptedException {
    Visit visit = chairs.take();
    visit.called.countDown();
    visit.seated.await();
    dawdle(random);
    inShop.decrementAndGet();
    visit.haircut.complete(visit.customer);
  }

  private void getHaircut() throws InterruptedException, ExecutionException {
    var visit = new Visit();
    while (!chairs.offer(visit)) {
      Thread.sleep(1);
    }
    check(inShop.incrementAndGet() <= CHAIRS + 1, "everybody in the shop has a chair");
    visit.called.await();
    visit.seated.countDown();
    check(visit.haircut.get().equals(Thread.currentThread()), "each gets their own haircut");
  }

  private static final class Visit {
    final Thread customer = Thread.currentThread();
    final CountDownLatch called = new CountDownLatch(1);
    final CountDownLatch seated = new CountDownLatch(1);
    final CompletableFuture<Thread> haircut = new CompletableFuture<>();
  }
}
