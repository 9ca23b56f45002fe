package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/**
 * Urgent requests on a fixed timetable beside background requests back to back. An urgent request's
 * latency counts from its place in the timetable, so a stall is charged to every one that it
 * delays.
 */
final class Traffic {
  /** The precision of the latencies, in decimal digits. */
  static final int DIGITS = 3;

  private static final long SECOND = Duration.ofSeconds(1).toNanos();

  /** So many that one is seldom still waiting when its next request is due, at the usual rate. */
  private static final int URGENT_CLIENTS = 200;

  /** How long a backlog of urgent requests may take to drain before the rest count as failed. */
  private static final long GRACE = 30 * SECOND;

  private static final int FAILURES_PRINTED = 5;

  private final int port;
  private final Load load;
  private final long start;
  private final long measureFrom;
  private final long end;
  private final List<Thread> clients = new ArrayList<>();
  private final Recorder latencyMicros = new Recorder(DIGITS);
  private final AtomicLong backgroundAnswers = new AtomicLong();
  private final AtomicLong nanosToLastAnswer = new AtomicLong();
  private final AtomicLong backgroundSerial = new AtomicLong();
  private final AtomicInteger failures = new AtomicInteger();

  private interface Script {
    void run(ShopClient client) throws IOException;
  }

  /** No latency is recorded in the first {@code settleSeconds}, while pools and queues fill. */
  Traffic(int port, Load load, int settleSeconds, int seconds) {
    this.port = port;
    this.load = load;
    start = System.nanoTime();
    measureFrom = start + settleSeconds * SECOND;
    end = measureFrom + seconds * SECOND;
  }

  void start() {
    for (int i = 0; i < load.clients(); i++) {
      startClient(this::sendBackground);
    }
    for (int i = 0; i < URGENT_CLIENTS && due(i) - end < 0; i++) {
      int first = i;
      startClient(client -> sendUrgent(client, first));
    }
  }

  /** Waits until that many seconds have been measured. */
  void awaitSecond(int second) {
    sleepUntil(measureFrom + second * SECOND);
  }

  void join() throws InterruptedException {
    for (Thread client : clients) {
      client.join();
    }
  }

  /** Returns the latencies recorded since the last call. */
  Histogram takeLatencyMicros() {
    return latencyMicros.getIntervalHistogram();
  }

  long backgroundRequests() {
    return backgroundAnswers.get();
  }

  /**
   * Returns the time until the last background answer, so that a short run loses no part of one.
   */
  double backgroundMillis() {
    return nanosToLastAnswer.get() / 1e6;
  }

  int failures() {
    return failures.get();
  }

  // A client stops at its first failure: one is enough to spoil the run, and it bounds the time.
  private void startClient(Script script) {
    Runnable body =
        () -> {
          try (ShopClient client = new ShopClient(port)) {
            script.run(client);
          } catch (IOException | RuntimeException e) {
            if (failures.incrementAndGet() <= FAILURES_PRINTED) {
              System.err.println("request failed: " + e);
            }
          }
        };
    clients.add(Thread.ofPlatform().daemon().start(body));
  }

  private void sendUrgent(ShopClient client, int first) throws IOException {
    for (long serial = first; due(serial) - end < 0; serial += URGENT_CLIENTS) {
      if (System.nanoTime() - end > GRACE) {
        throw new IOException("the shop fell too far behind the rate of urgent requests");
      }
      long due = due(serial);
      sleepUntil(due);
      client.send(load.workload().urgentRequest(serial));
      if (due - measureFrom >= 0) {
        latencyMicros.recordValue((System.nanoTime() - due) / 1_000);
      }
    }
  }

  private long due(long serial) {
    return start + serial * SECOND / load.rate();
  }

  private void sendBackground(ShopClient client) throws IOException {
    while (System.nanoTime() - end < 0) {
      client.send(load.workload().backgroundRequest(backgroundSerial.getAndIncrement()));
      backgroundAnswers.incrementAndGet();
      nanosToLastAnswer.accumulateAndGet(System.nanoTime() - start, Math::max);
    }
  }

  private static void sleepUntil(long time) {
    for (long left = time - System.nanoTime(); left > 0; left = time - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }
}
