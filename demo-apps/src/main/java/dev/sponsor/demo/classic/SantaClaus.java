package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;
import static dev.sponsor.demo.classic.Cast.dawdle;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.random.RandomGenerator;

/** Santa sleeps until all nine reindeer are back or three elves need him. Reindeer come first. */
final class SantaClaus implements Solution {
  private static final int REINDEER = 9;
  private static final int DELIVERIES = 6;
  private static final int ELF_GROUP = 3;
  private static final int CONSULTATIONS = 8;

  private final Lock lock = new ReentrantLock();
  private final Condition knock = lock.newCondition();
  private final Group reindeer = new Group(REINDEER);
  private final Group elves = new Group(ELF_GROUP);

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.add("santa", DELIVERIES + CONSULTATIONS, this::serve);
    cast.addMany(REINDEER, "reindeer", DELIVERIES, unused -> visit(reindeer));
    // Each elf asks once: with repeats, the last questions could all belong to one elf.
    cast.addMany(ELF_GROUP * CONSULTATIONS, "elf", 1, unused -> visit(elves));
    cast.run();
  }

  private void visit(Group group) throws InterruptedException {
    var invitation = new Semaphore(0);
    lock.lock();
    try {
      group.waiting.add(invitation);
      knock.signal();
    } finally {
      lock.unlock();
    }
    invitation.acquire();
    group.withSanta.incrementAndGet();
    group.arrived.release();
    invitation.acquire();
  }

  private void serve(RandomGenerator random) throws InterruptedException {
    Group group;
    List<Semaphore> invitations = new ArrayList<>();
    lock.lock();
    try {
      while (!reindeer.isComplete() && !elves.isComplete()) {
        knock.await();
      }
      group = reindeer.isComplete() ? reindeer : elves;
      while (invitations.size() < group.size) {
        invitations.add(group.waiting.remove());
      }
    } finally {
      lock.unlock();
    }
    invitations.forEach(Semaphore::release);
    group.arrived.acquire(group.size);
    dawdle(random);
    check(group.withSanta.getAndSet(0) == group.size, "Santa sees a whole group");
    check(reindeer.withSanta.get() + elves.withSanta.get() == 0, "Santa sees one group at a time");
    invitations.forEach(Semaphore::release);
  }

  private static final class Group {
    final int size;

    /** Guarded by the lock. Santa releases each once to let its owner in, and once to dismiss. */
    final Queue<Semaphore> waiting = new ArrayDeque<>();

    final Semaphore arrived = new Semaphore(0);
    final AtomicInteger withSanta = new AtomicInteger();

    Group(int size) {
      this.size = size;
    }

    boolean isComplete() {
      return waiting.size() >= size;
    }
  }
}
