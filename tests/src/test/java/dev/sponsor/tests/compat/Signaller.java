package dev.sponsor.tests.compat;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * An inner class that signals through its outer instance and a captured variable, if it is told to.
 */
public final class Signaller implements Supplier<Consumer<Boolean>> {
  CountDownLatch done;

  @Override
  public Consumer<Boolean> get() {
    return signalling(null, null);
  }

  private Consumer<Boolean> signalling(Reply reply, LinkedBlockingQueue<String> queue) {
    return new Consumer<>() {
      @Override
      public void accept(Boolean signals) {
        if (signals.booleanValue()) {
          done.countDown();
          reply.sent.countDown();
          try {
            queue.poll(1, SECONDS);
          } catch (Throwable e) {
            throw new AssertionError(e);
          }
        }
      }
    };
  }

  static final class Reply {
    final CountDownLatch sent = new CountDownLatch(1);
  }
}
