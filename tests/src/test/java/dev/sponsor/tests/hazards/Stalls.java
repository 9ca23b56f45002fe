package dev.sponsor.tests.hazards;

import dev.sponsor.tests.Kit;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/** Jobs in waits that nothing explains, and waits that look the same and are idleness. */
@SuppressWarnings("FutureReturnValueIgnored") // Nobody is meant to wait for these jobs.
final class Stalls {
  private static final List<ServerSocket> SERVERS = new CopyOnWriteArrayList<>();

  private Stalls() {}

  @Expect(
      kind = "stall",
      says = {
        "in a pooled task",
        "was created by \"main\" at",
        "last signalled by \"latchCountedTooHigh-helper\", which has ended"
      })
  static void latchCountedTooHigh(Cast cast) throws Exception {
    CountDownLatch parts = new CountDownLatch(2);
    cast.finish("helper", () -> parts.countDown());
    inJob(cast, () -> parts.await());
  }

  @Expect(kind = "stall", says = "nobody has signalled it")
  static void replyNeverComes(Cast cast) {
    BlockingQueue<String> replies = new LinkedBlockingQueue<>();
    inJob(cast, () -> replies.poll(365, TimeUnit.DAYS));
  }

  @Expect(
      kind = "stall",
      says = {"the network peer of", "time-out for reading"})
  static void silentPeer(Cast cast) throws Exception {
    inJob(cast, () -> connectToSilence().getInputStream().read());
  }

  @Expect(
      kind = "stall",
      says = {"is held by \"behindAStuckHolder-holder\"", "waits in CountDownLatch.await"})
  static void behindAStuckHolder(Cast cast) {
    ReentrantLock lock = new ReentrantLock();
    CountDownLatch reply = new CountDownLatch(1);
    cast.block(
        "holder",
        () -> {
          lock.lock();
          reply.await();
        });
    inJob(cast, () -> lock.lock());
  }

  static void peerWithATimeOut(Cast cast) {
    inJob(
        cast,
        () -> {
          Socket socket = connectToSilence();
          socket.setSoTimeout(600_000);
          int unused = socket.getInputStream().read();
        });
  }

  static void idleConsumer(Cast cast) {
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    inJob(
        cast,
        () -> {
          for (String item = queue.take(); !item.isEmpty(); item = queue.take()) {
            System.out.println(item);
          }
        });
  }

  static void idleMonitorConsumer(Cast cast) {
    ArrayDeque<String> items = new ArrayDeque<>();
    inJob(
        cast,
        () -> {
          while (true) {
            System.out.println(next(items));
          }
        });
  }

  static void idleConnection(Cast cast) {
    inJob(
        cast,
        () -> {
          InputStream in = connectToSilence().getInputStream();
          for (int letter; (letter = in.read()) >= 0; ) {
            System.out.println(letter);
          }
        });
  }

  static void slowProducer(Cast cast) {
    Semaphore ready = new Semaphore(0);
    cast.block(
        "producer",
        () -> {
          Cast.linger();
          ready.release();
        });
    inJob(cast, () -> ready.acquire());
  }

  static void completedByATimer(Cast cast) {
    CompletableFuture<String> result = new CompletableFuture<>();
    Executors.newScheduledThreadPool(1, cast.factory("timer"))
        .schedule(() -> result.complete(""), 30, TimeUnit.MINUTES);
    inJob(cast, result::join);
  }

  static void delayedExecutor(Cast cast) {
    Executor later = CompletableFuture.delayedExecutor(30, TimeUnit.MINUTES);
    inJob(cast, () -> CompletableFuture.supplyAsync(() -> 1, later).join());
  }

  static void plainThread(Cast cast) {
    CountDownLatch gate = new CountDownLatch(1);
    cast.start("waiter", gate::await);
  }

  private static void inJob(Cast cast, Kit.Body body) {
    cast.pool(1)
        .submit(
            () -> {
              body.run();
              return null;
            });
  }

  private static String next(ArrayDeque<String> items) throws InterruptedException {
    synchronized (items) {
      while (items.isEmpty()) {
        items.wait();
      }
      return items.remove();
    }
  }

  /** The system accepts the connection, and nobody reads from it. */
  private static Socket connectToSilence() throws IOException {
    ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    SERVERS.add(server);
    return new Socket(server.getInetAddress(), server.getLocalPort());
  }
}
