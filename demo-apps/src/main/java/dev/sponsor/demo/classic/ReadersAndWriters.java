package dev.sponsor.demo.classic;

import static dev.sponsor.demo.classic.Cast.check;
import static dev.sponsor.demo.classic.Cast.dawdle;

import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.random.RandomGenerator;

/** Readers share a record, and a writer has it alone, under one of three policies. */
final class ReadersAndWriters implements Solution {
  private static final int WRITERS = 3;
  private static final int VISITS = 25;

  private final Policy policy;
  private final AtomicInteger reading = new AtomicInteger();
  private final AtomicInteger writing = new AtomicInteger();
  private int version;

  ReadersAndWriters(Policy policy) {
    this.policy = policy;
  }

  @Override
  public void play(Cast cast) throws InterruptedException {
    cast.addMany(5, "reader", VISITS, this::read);
    cast.addMany(WRITERS, "writer", VISITS, this::write);
    cast.run();
    check(version == WRITERS * VISITS, "no write is lost");
  }

  private void read(RandomGenerator random) throws InterruptedException {
    policy.beginRead();
    reading.incrementAndGet();
    int seen = version;
    dawdle(random);
    check(writing.get() == 0 && version == seen, "nobody writes during a read");
    reading.decrementAndGet();
    policy.endRead();
  }

  private void write(RandomGenerator random) throws InterruptedException {
    policy.beginWrite();
    check(writing.incrementAndGet() == 1 && reading.get() == 0, "a writer is alone");
    int seen = version;
    dawdle(random);
    version = seen + 1;
    writing.decrementAndGet();
    policy.endWrite();
  }

  /** Who goes in next. */
  interface Policy {
    void beginRead() throws InterruptedException;

    void endRead() throws InterruptedException;

    void beginWrite() throws InterruptedException;

    void endWrite();
  }

  /** The lightswitch: the first reader in takes the room, and the last one out gives it back. */
  static final class ReadersFirst implements Policy {
    private final Semaphore room = new Semaphore(1);
    private final Semaphore counting = new Semaphore(1);
    private int readers;

    @Override
    public void beginRead() throws InterruptedException {
      counting.acquire();
      readers++;
      if (readers == 1) {
        room.acquire();
      }
      counting.release();
    }

    @Override
    public void endRead() throws InterruptedException {
      counting.acquire();
      readers--;
      if (readers == 0) {
        room.release();
      }
      counting.release();
    }

    @Override
    public void beginWrite() throws InterruptedException {
      room.acquire();
    }

    @Override
    public void endWrite() {
      room.release();
    }
  }

  /** A monitor that admits no reader while a writer waits. */
  static final class WritersFirst implements Policy {
    private int readers;
    private int writersPresent;
    private boolean writing;

    @Override
    public synchronized void beginRead() throws InterruptedException {
      while (writersPresent > 0) {
        wait();
      }
      readers++;
    }

    @Override
    public synchronized void endRead() {
      readers--;
      notifyAll();
    }

    @Override
    public synchronized void beginWrite() throws InterruptedException {
      writersPresent++;
      while (writing || readers > 0) {
        wait();
      }
      writing = true;
    }

    @Override
    public synchronized void endWrite() {
      writing = false;
      writersPresent--;
      notifyAll();
    }
  }

  /** A fair turnstile before the lightswitch, so that neither side starves. */
  static final class InTurn implements Policy {
    private final Lock turnstile = new ReentrantLock(true);
    private final Policy room = new ReadersFirst();

    @Override
    public void beginRead() throws InterruptedException {
      turnstile.lockInterruptibly();
      try {
        room.beginRead();
      } finally {
        turnstile.unlock();
      }
    }

    @Override
    public void endRead() throws InterruptedException {
      room.endRead();
    }

    @Override
    public void beginWrite() throws InterruptedException {
      turnstile.lockInterruptibly();
      try {
        room.beginWrite();
      } finally {
        turnstile.unlock();
      }
    }

    @Override
    public void endWrite() {
      room.endWrite();
    }
  }
}
