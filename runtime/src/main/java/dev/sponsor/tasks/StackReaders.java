package dev.sponsor.tasks;

import java.util.concurrent.atomic.AtomicInteger;

/** Counts the threads that are reading a platform thread's stack. It waits for them as it ends. */
final class StackReaders extends TaskAttachment {
  final AtomicInteger count = new AtomicInteger();

  static StackReaders of(ThreadTask task) {
    StackReaders present = task.find(StackReaders.class);
    return present != null ? present : task.attach(new StackReaders());
  }

  @Override
  protected void taskEnded() {
    while (count.get() > 0) {
      Thread.yield();
    }
  }
}
