package dev.sponsor;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Lets in any number of readers, or one writer. Waiters sponsor the most urgent task inside, then
 * the next, so readers leave in the order of their own priorities.
 *
 * {@snippet :
 * try (var unused = catalogSerializer.read()) {
 *   return catalog.find(id);
 * }
 * }
 *
 * <p>Readers are preferred: a reader joins those inside even while a writer waits, so readers that
 * always overlap starve writers. A task inside may enter again, except that a reader cannot become
 * a writer. The memory effects are those of a read-write lock.
 */
public final class ReadWriteSerializer {
  private final SponsorClass accessors = SponsorClass.maxPriority();

  /** Taken by a writer, or by the first reader of a group and given back by the last. */
  private final SponsorSemaphore access = new SponsorSemaphore(1, accessors);

  /**
   * Guards {@link #readers}. A first reader holds it while it waits for {@link #access}, so the
   * readers behind it sponsor the writer through it.
   */
  private final ReentrantLock door = new ReentrantLock();

  /** Each entry is touched only by its own task. */
  private final Map<Thread, Visit> visits = new ConcurrentHashMap<>();

  private int readers;

  /** Creates a serializer with no task inside. */
  public ReadWriteSerializer() {}

  /** Waits until no other task is writing, and enters as a reader until the scope closes. */
  public Scope read() throws InterruptedException {
    Thread task = Thread.currentThread();
    Visit visit = visits.get(task);
    if (visit == null) {
      admitReader(task);
      visit = new Visit(/* writing= */ false);
    }
    return open(task, visit);
  }

  /**
   * Waits until no other task is inside, and enters as the writer until the scope closes.
   *
   * @throws IllegalStateException if this task is inside as a reader, and so would wait for itself
   */
  public Scope write() throws InterruptedException {
    Thread task = Thread.currentThread();
    Visit visit = visits.get(task);
    if (visit == null) {
      access.acquire(() -> accessors.add(task));
      visit = new Visit(/* writing= */ true);
    } else if (!visit.writing) {
      throw new IllegalStateException("a reader cannot write: close its read scope first");
    }
    return open(task, visit);
  }

  private Scope open(Thread task, Visit visit) {
    visits.put(task, visit);
    visit.openScopes++;
    return new Scope(() -> close(task, visit));
  }

  private void close(Thread task, Visit visit) {
    visit.openScopes--;
    if (visit.openScopes > 0) {
      return;
    }
    visits.remove(task);
    if (visit.writing) {
      access.release(() -> accessors.remove(task));
    } else {
      dismissReader(task);
    }
  }

  private void admitReader(Thread task) throws InterruptedException {
    Agent.poll();
    door.lockInterruptibly();
    try {
      if (readers == 0) {
        access.acquire(() -> accessors.add(task));
      } else {
        accessors.add(task);
      }
      readers++;
    } finally {
      door.unlock();
    }
  }

  private void dismissReader(Thread task) {
    door.lock();
    // Once out of the class this task may have no sponsor, and must not stop short of the door.
    Agent.beginAtomic();
    try {
      readers--;
      accessors.remove(task);
      if (readers == 0) {
        access.release();
      }
    } finally {
      door.unlock();
      Agent.endAtomic();
    }
  }

  /** One task's time inside, which lasts until its last scope closes. */
  private static final class Visit {
    final boolean writing;
    int openScopes;

    Visit(boolean writing) {
      this.writing = writing;
    }
  }
}
