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
 * Checkouts on a fixed timetable beside exports back to back. A checkout's latency counts from its
 * place in the timetable, so a stall is charged to every request that it delays.
 */
final class Traffic {
  private static final long SECOND = Duration.ofSeconds(1).toNanos();

  /** So many that none is still waiting when its next checkout is due, at the usual rate. */
  private static final int CHECKOUT_CLIENTS = 160;

  /** How long a backlog of checkouts may take to drain before the rest count as failed. */
  private static final long GRACE = 30 * SECOND;

  private static final int FAILURES_PRINTED = 5;

  private final int port;
  private final Load load;
  private final long start;
  private final long measureFrom;
  private final long end;
  private final List<Thread> clients = new ArrayList<>();
  private final Recorder latencyMicros = new Recorder(3);
  private final AtomicInteger measuredExports = new AtomicInteger();
  private final AtomicLong nanosToLastExport = new AtomicLong();
  private final AtomicLong exportSerial = new AtomicLong();
  private final AtomicInteger failures = new AtomicInteger();

  private interface Script {
    void run(ShopClient client) throws IOException;
  }

  /** The first {@code settleSeconds} are sent but not measured, while pools and queues fill. */
  Traffic(int port, Load load, int settleSeconds) {
    this.port = port;
    this.load = load;
    start = System.nanoTime();
    measureFrom = start + settleSeconds * SECOND;
    end = measureFrom + load.seconds() * SECOND;
  }

  void start() {
    for (int i = 0; i < load.exporters(); i++) {
      startClient(this::sendExports);
    }
    for (int i = 0; i < CHECKOUT_CLIENTS && due(i) - end < 0; i++) {
      int first = i;
      startClient(client -> sendCheckouts(client, first));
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

  double exportRate() {
    return (double) measuredExports.get() / load.seconds();
  }

  /** Counts every export and the time until the last one ended, so a short run loses no part. */
  double millisAnExport() {
    return nanosToLastExport.get() / 1e6 / exportSerial.get();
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

  private void sendCheckouts(ShopClient client, int first) throws IOException {
    for (long serial = first; due(serial) - end < 0; serial += CHECKOUT_CLIENTS) {
      if (System.nanoTime() - end > GRACE) {
        throw new IOException("the shop fell too far behind the rate of checkouts");
      }
      long due = due(serial);
      sleepUntil(due);
      client.checkout(serial);
      if (due - measureFrom >= 0) {
        latencyMicros.recordValue((System.nanoTime() - due) / 1_000);
      }
    }
  }

  private long due(long serial) {
    return start + serial * SECOND / load.rate();
  }

  private void sendExports(ShopClient client) throws IOException {
    while (System.nanoTime() - end < 0) {
      client.export(exportSerial.getAndIncrement());
      long now = System.nanoTime();
      nanosToLastExport.accumulateAndGet(now - start, Math::max);
      if (now - measureFrom >= 0 && now - end < 0) {
        measuredExports.incrementAndGet();
      }
    }
  }

  private static void sleepUntil(long time) {
    for (long left = time - System.nanoTime(); left > 0; left = time - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }
}
