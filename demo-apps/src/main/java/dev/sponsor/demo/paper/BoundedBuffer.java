package dev.sponsor.demo.paper;

import dev.sponsor.Scope;
import dev.sponsor.SponsorClass;
import dev.sponsor.SponsorSemaphore;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * The fourth example. A consumer that finds the buffer empty sponsors the producers, and a producer
 * that finds it full sponsors the consumers. One of them is enough, so the most urgent is chosen.
 */
public final class BoundedBuffer<T> {
  private final SponsorClass producers = SponsorClass.maxPriority();
  private final SponsorClass consumers = SponsorClass.maxPriority();
  private final SponsorSemaphore filledSlots = new SponsorSemaphore(0, producers);
  private final SponsorSemaphore emptySlots;

  /** Guarded by its monitor, which sponsors its holder and cannot be interrupted. */
  private final Queue<T> items = new ArrayDeque<>();

  /** Creates an empty buffer. */
  public BoundedBuffer(int capacity) {
    emptySlots = new SponsorSemaphore(capacity, consumers);
  }

  /** Makes the current thread a potential producer until the scope closes. */
  public Scope enterAsProducer() {
    return producers.enter();
  }

  /** Makes the current thread a potential consumer until the scope closes. */
  public Scope enterAsConsumer() {
    return consumers.enter();
  }

  /** Adds an item, waiting for room. */
  public void put(T item) throws InterruptedException {
    emptySlots.acquire();
    synchronized (items) {
      items.add(item);
    }
    filledSlots.release();
  }

  /** Removes the oldest item, waiting for one. */
  public T take() throws InterruptedException {
    filledSlots.acquire();
    T item;
    synchronized (items) {
      item = items.remove();
    }
    emptySlots.release();
    return item;
  }
}
