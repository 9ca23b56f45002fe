package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import jakarta.servlet.ReadListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import org.apache.tomcat.util.threads.ThreadPoolExecutor;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

/** What becomes of an urgent request while slow ones have all of a server's workers. */
@Execution(CONCURRENT)
class FullPoolTest {
  private static final int QUEUED = 12;
  private static final List<ServletServer.Kind> BOTH =
      List.of(ServletServer::tomcat, ServletServer::jetty);

  @TestFactory
  Stream<DynamicNode> withThePoolsRule() {
    // A request that comes in pieces does wait for a worker, and is reported if that takes long.
    return Versions.run(
        Ordered.class,
        "inversion=1h",
        "request./health*=9",
        "request./slow*=2",
        "pool.http*=priority",
        "pool.qtp*=priority");
  }

  @TestFactory
  Stream<DynamicNode> withoutIt() {
    return Versions.run(Reported.class, "method.*FullPoolTest$Flood#probe=9");
  }

  /** A server whose workers are all at requests that wait for a permit, with more behind them. */
  static final class Flood implements AutoCloseable {
    final Semaphore permits = new Semaphore(0);
    final List<String> begun = new CopyOnWriteArrayList<>();
    final List<HttpConnection> slow = new ArrayList<>();
    final List<String> interrupted = new CopyOnWriteArrayList<>();
    final AtomicInteger readers = new AtomicInteger();
    final ServletServer server;
    final SocketFactory sockets;

    /** A connection from before the flood. */
    final HttpConnection early;

    Flood(ServletServer.Kind kind, SelfSigned key) throws Exception {
      this(kind, key, null);
    }

    /**
     * Fills the list, if there is one, with requests from before the flood whose bodies are yet to
     * come.
     */
    Flood(ServletServer.Kind kind, SelfSigned key, List<HttpConnection> uploads) throws Exception {
      server = kind.start(this::serve, key);
      sockets = key == null ? SocketFactory.getDefault() : key.sockets();
      early = connect();
      assertThat(early.send("/health").receive()).isEqualTo("up at 9");
      for (int i = 0; uploads != null && i < QUEUED; i++) {
        uploads.add(
            connect()
                .write(
                    "POST /slow-upload HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"));
        Kit.await("it has a reader", () -> readers.get() == uploads.size());
      }
      for (int i = 0; i < ServletServer.WORKERS; i++) {
        slow.add(connect().send("/slow" + i));
        int count = i + 1;
        Kit.await("a worker has the request", () -> begun.size() == count);
      }
    }

    HttpConnection connect() throws IOException {
      return new HttpConnection(sockets, server.port());
    }

    private void serve(HttpServletRequest request, HttpServletResponse response)
        throws IOException {
      String path = request.getRequestURI();
      if (!request.getMethod().equals("POST")) {
        ServletServer.answer(response, path.equals("/health") ? probe() : work(path));
        return;
      }
      request.startAsync();
      request
          .getInputStream()
          .setReadListener(
              new ReadListener() {
                @Override
                public void onDataAvailable() {
                  work(path);
                }

                @Override
                public void onAllDataRead() {}

                @Override
                public void onError(Throwable failure) {}
              });
      readers.incrementAndGet();
    }

    private String work(String path) {
      begun.add(path);
      try {
        while (!permits.tryAcquire()) {
          Thread.sleep(2);
        }
      } catch (InterruptedException e) {
        interrupted.add(path);
      }
      return path;
    }

    private String probe() {
      return "up at " + Probe.priority();
    }

    /** Lets them all end, and asserts that each gets its own answer. */
    void drain() throws IOException {
      permits.release(1000);
      for (int i = 0; i < slow.size(); i++) {
        assertThat(slow.get(i).receive()).isEqualTo("/slow" + i);
      }
    }

    @Override
    public void close() throws Exception {
      permits.release(1000);
      for (HttpConnection connection : slow) {
        connection.close();
      }
      early.close();
      server.close();
    }
  }

  static final class Ordered {
    static void tomcat() throws Exception {
      assertUrgentPasses(ServletServer::tomcat, null);
    }

    static void jetty() throws Exception {
      assertUrgentPasses(ServletServer::jetty, null);
    }

    static void bothOverTls() throws Exception {
      SelfSigned key = SelfSigned.make();
      assertUrgentPasses(ServletServer::tomcat, key);
      assertUrgentPasses(ServletServer::jetty, key);
    }

    static void spareWorkersAreFewAndTheRestGoFirst() throws Exception {
      for (ServletServer.Kind kind : BOTH) {
        try (Flood flood = new Flood(kind, null)) {
          List<HttpConnection> urgent = new ArrayList<>();
          flood.slow.add(flood.connect().send("/slow" + flood.slow.size()));
          for (int i = 0; i < QUEUED; i++) {
            urgent.add(flood.connect().send("/health" + i));
          }
          Kit.await(
              "the spare workers serve", () -> flood.begun.size() == ServletServer.WORKERS + 7);
          Kit.sleep(100);
          assertThat(flood.begun).hasSize(ServletServer.WORKERS + 7);

          flood.permits.release();
          Kit.await("one more begins", () -> flood.begun.size() > ServletServer.WORKERS + 7);
          assertThat(flood.begun.get(flood.begun.size() - 1)).startsWith("/health");
          flood.drain();
          for (int i = 0; i < QUEUED; i++) {
            assertThat(urgent.get(i).receive()).isEqualTo("/health" + i);
          }
        }
      }
    }

    static void slowRequestsBehindUrgentOnesOnAConnectionTakeNoSpareWorker() throws Exception {
      for (ServletServer.Kind kind : BOTH) {
        try (Flood flood = new Flood(kind, null)) {
          for (int i = 0; i < 2 * QUEUED; i++) {
            HttpConnection reused = flood.connect();
            String next = "/slow" + flood.slow.size();
            boolean pipelined = i % 2 == 0;
            reused.send(pipelined ? new String[] {"/health", next} : new String[] {"/health"});
            assertThat(reused.receive()).isEqualTo("up at 9");
            flood.slow.add(pipelined ? reused : reused.send(next));
          }
          assertThat(flood.early.send("/health").receive()).isEqualTo("up at 9");
          assertThat(flood.begun).hasSize(ServletServer.WORKERS);
          flood.drain();
        }
      }
    }

    static void readersOfSlowBodiesTakeNoSpareWorker() throws Exception {
      for (ServletServer.Kind kind : BOTH) {
        List<HttpConnection> uploads = new ArrayList<>();
        try (Flood flood = new Flood(kind, null, uploads)) {
          for (HttpConnection upload : uploads) {
            upload.write("a");
          }
          Kit.sleep(100);
          assertThat(flood.early.send("/health").receive()).isEqualTo("up at 9");
          assertThat(flood.begun).hasSize(ServletServer.WORKERS);
        }
      }
    }

    static void servedRequestsDoNotFillThePoolsQueue() throws Exception {
      try (Flood flood = new Flood(ServletServer::tomcat, null)) {
        for (int i = 0; i < 50; i++) {
          assertThat(flood.early.send("/health").receive()).isEqualTo("up at 9");
        }
        assertThat(((ThreadPoolExecutor) flood.server.pool()).getQueue()).hasSizeLessThan(10);
      }
    }

    static void aPoolThatDiscardsRunsOnlyWhatItAccepted() throws Exception {
      var pool =
          new ThreadPoolExecutor(
              1,
              1,
              1,
              TimeUnit.SECONDS,
              new LinkedBlockingQueue<>(1),
              ThreadKind.PLATFORM.named("http-own"),
              (work, full) -> {});
      Probe.Section ahead = new Probe.Section();
      List<String> ran = new CopyOnWriteArrayList<>();
      pool.execute(ahead);
      ahead.awaitThread();
      pool.execute(() -> ran.add("queued"));
      pool.execute(() -> ran.add("discarded"));
      ahead.end();
      Kit.await("the first has run", () -> ran.size() == 1);
      pool.execute(() -> ran.add("later"));
      Kit.await("the second has run", () -> ran.size() == 2);
      assertThat(ran).containsExactly("queued", "later");
    }

    static void spareWorkersEndWithTheServer() throws Exception {
      for (ServletServer.Kind kind : BOTH) {
        try (Flood flood = new Flood(kind, null)) {
          flood.early.send("/health-stuck");
          Kit.await("a spare worker has it", () -> flood.begun.contains("/health-stuck"));
          flood.server.close();
          assertThat(flood.interrupted).contains("/health-stuck");
        }
      }
    }

    static void aWorkerThatIsReadingIsNotHeldForBusyRequests() throws Exception {
      Thread.currentThread().setPriority(10);
      for (ServletServer.Kind kind :
          List.<ServletServer.Kind>of(ServletServer::tomcat, ServletServer::roomyJetty)) {
        try (ServletServer server =
                kind.start((request, response) -> ServletServer.answer(response, "up"), null);
            HttpConnection probe = new HttpConnection(server.port())) {
          assertThat(probe.send("/health").receive()).isEqualTo("up");
          try (Kit.Hogs hogs =
              Kit.hogs(ThreadKind.PLATFORM, 2 * Runtime.getRuntime().availableProcessors(), 7)) {
            // For so many at once, the pool starts new workers.
            List<HttpConnection> burst = new ArrayList<>(List.of(probe));
            while (burst.size() < QUEUED) {
              burst.add(new HttpConnection(server.port()));
            }
            for (HttpConnection each : burst) {
              each.send("/health");
            }
            for (HttpConnection each : burst) {
              assertThat(each.receive()).isEqualTo("up");
              each.close();
            }
          }
        }
      }
    }

    private static void assertUrgentPasses(ServletServer.Kind kind, SelfSigned key)
        throws Exception {
      try (Flood flood = new Flood(kind, key);
          HttpConnection probe = flood.connect();
          HttpConnection mixed = flood.connect();
          HttpConnection halting = flood.connect()) {
        for (int i = 0; i < QUEUED; i++) {
          flood.slow.add(flood.connect().send("/slow" + flood.slow.size()));
        }
        mixed.send("/slow-first", "/health", "/slow-last");
        halting.write("GET /hea");
        flood.connect().close();

        for (int i = 0; i < 3; i++) {
          assertThat(probe.send("/health").receive()).isEqualTo("up at 9");
        }
        assertThat(flood.begun).hasSize(ServletServer.WORKERS);

        halting.write("lth HTTP/1.1\r\nHost: localhost\r\n\r\n");
        flood.drain();
        assertThat(List.of(mixed.receive(), mixed.receive(), mixed.receive()))
            .containsExactly("/slow-first", "up at 9", "/slow-last");
        assertThat(halting.receive()).isEqualTo("up at 9");
        assertThat(flood.begun).doesNotHaveDuplicates();
      }
    }
  }

  static final class Reported {
    @Scenarios.Prints({"hazard full-pool", "Add pool.http-nio-*=priority and request./health=9"})
    static void tomcat() throws Exception {
      probeLate(ServletServer::tomcat);
    }

    @Scenarios.Prints({"hazard full-pool", "Add pool.qtp*=priority and request./health=9"})
    static void jetty() throws Exception {
      probeLate(ServletServer::jetty);
    }

    private static void probeLate(ServletServer.Kind kind) throws Exception {
      try (Flood flood = new Flood(kind, null);
          HttpConnection probe = flood.early) {
        probe.send("/health");
        Kit.sleep(300);
        flood.drain();
        assertThat(probe.receive()).isEqualTo("up at 9");
      }
    }
  }
}
