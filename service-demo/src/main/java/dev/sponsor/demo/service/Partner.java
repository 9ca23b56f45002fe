package dev.sponsor.demo.service;

import java.util.concurrent.ThreadLocalRandom;
import org.springframework.stereotype.Component;

/** Stands for a slow remote system. It only sleeps, and opens no connection. */
@Component
final class Partner {
  // A fixed time would make all callers return together.
  private static final int LEAST_MILLIS = 250;
  private static final int MOST_MILLIS = 750;

  String upload() {
    try {
      Thread.sleep(ThreadLocalRandom.current().nextInt(LEAST_MILLIS, MOST_MILLIS));
      return "accepted";
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("the upload was interrupted", e);
    }
  }
}
