package dev.sponsor.tests.attach;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** A small service in a {@link Patient}, with a light and a heavy path. It is its own client. */
final class Service {
  private static final AtomicBoolean STOP = new AtomicBoolean();
  private static final Queue<Thread> STARTED = new ConcurrentLinkedQueue<>();
  private static volatile boolean urgent;
  private static int port;
  private static Thread batch;

  private Service() {}

  static void start() throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    Executor pool = Executors.newFixedThreadPool(2, ThreadKind.PLATFORM.numbered("web-"));
    server.setExecutor(job -> pool.execute(urgent ? () -> runUrgently(job) : job));
    server.createContext("/", Service::handle);
    server.start();
    port = server.getAddress().getPort();
    batch = Kit.platform("batch-1", 5, new CountDownLatch(1)::await).thread();
  }

  /** The priorities of a thread, a method and a request. */
  static String priorities() {
    return Sponsor.effectivePriority(batch) + " " + export() + " " + get("/light/1");
  }

  static int export() {
    return Sponsor.effectivePriority(Thread.currentThread());
  }

  /** The priorities with which a heavy request begins and ends. */
  static String heavy() {
    return get("/heavy");
  }

  /** The same for one that computes until its priority changes. */
  static String endless() {
    return get("/endless");
  }

  /** The priority of a thread that a request starts once it has given way. */
  static String child() {
    return get("/child");
  }

  /** The priority of a small job that a job submits once it has given way. */
  static int dispatched() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(2);
    try (var closing = new Closing(pool)) {
      return pool.submit(
              () -> {
                Kit.spinUntil(() -> base() != Thread.NORM_PRIORITY);
                return pool.submit(Service::base).get();
              })
          .get();
    }
  }

  /** The priority of a job that sleeps, after many of its kind that were brief. */
  static int afterSleep() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1);
    try (var closing = new Closing(pool)) {
      int last = 0;
      for (int i = 0; i <= 5000; i++) {
        int millis = i == 5000 ? 500 : 0;
        last =
            pool.submit(
                    () -> {
                      Kit.sleep(millis);
                      return base();
                    })
                .get();
        Kit.sleep(i == 4000 ? 400 : 0);
      }
      return last;
    }
  }

  static void manyVirtualJobs() throws InterruptedException {
    Semaphore room = new Semaphore(200);
    ExecutorService each = Executors.newVirtualThreadPerTaskExecutor();
    try (var closing = new Closing(each)) {
      for (int i = 0; i < 700_000; i++) {
        room.acquire();
        each.execute(room::release);
      }
    }
  }

  /** From now on the executor gives every exchange a priority through the API. */
  static void makeUrgent() {
    urgent = true;
  }

  /** Starts threads without pause, and keeps the last few, until one has another priority. */
  static void startThreadsUntilAChange() {
    for (int i = 0; i < 8; i++) {
      Kit.platform("starter", 5, Service::startThreads);
    }
  }

  /** The priorities that those threads have. */
  static String prioritiesOfStarted() {
    Kit.await("all have seen the change", () -> STARTED.size() == 8 * 2);
    return STARTED.stream().map(Sponsor::basePriority).distinct().toList().toString();
  }

  static String light() {
    return get("/light/" + System.nanoTime());
  }

  static void lights() {
    for (int i = 0; i < 20; i++) {
      light();
    }
  }

  /** Heavy requests keep both workers busy, and light ones queue behind them. */
  static void overload() {
    STOP.set(false);
    List<Kit.Actor> clients =
        IntStream.range(0, 4)
            .mapToObj(
                unused ->
                    Kit.platform(
                        "client",
                        5,
                        () -> {
                          while (!STOP.get()) {
                            heavy();
                          }
                        }))
            .toList();
    lights();
    get("/%3Cscript%3E%1B%5B2J");
    STOP.set(true);
    clients.forEach(Kit.Actor::awaitEnd);
  }

  static void junk() {
    for (char first = 'a'; first <= 'z'; first++) {
      for (char second = 'a'; second <= 'z'; second++) {
        get("/" + first + second);
      }
    }
  }

  /** Whoever awaits a job sponsors it, which hides that it has given way. */
  private static int base() {
    return Sponsor.basePriority(Thread.currentThread());
  }

  private static void runUrgently(Runnable job) {
    try (var scope = Sponsor.at(9)) {
      job.run();
    }
  }

  private static void startThreads() {
    Thread earlier = null;
    while (true) {
      Thread latest =
          ThreadKind.PLATFORM.start(
              "batch-2",
              () -> {
                while (!Thread.interrupted()) {
                  LockSupport.park();
                }
              });
      if (earlier != null && Sponsor.basePriority(latest) == 7) {
        STARTED.addAll(List.of(earlier, latest));
        return;
      } else if (earlier != null) {
        earlier.interrupt();
      }
      earlier = latest;
    }
  }

  private static void handle(HttpExchange exchange) throws IOException {
    String answer = "" + export();
    if (exchange.getRequestURI().getPath().equals("/heavy")) {
      ThreadMXBean clocks = ManagementFactory.getThreadMXBean();
      long end = clocks.getCurrentThreadCpuTime() + 100_000_000;
      Kit.spinUntil(() -> clocks.getCurrentThreadCpuTime() > end);
      answer += " " + export();
    } else if (exchange.getRequestURI().getPath().equals("/endless")) {
      int first = export();
      Kit.spinUntil(() -> export() != first);
      answer += " " + export();
    } else if (exchange.getRequestURI().getPath().equals("/child")) {
      Kit.spinUntil(() -> export() != Thread.NORM_PRIORITY);
      answer = "" + Sponsor.effectivePriority(ThreadKind.PLATFORM.start(LockSupport::park));
    }
    exchange.sendResponseHeaders(200, answer.length());
    try (OutputStream body = exchange.getResponseBody()) {
      body.write(answer.getBytes(StandardCharsets.UTF_8));
    }
  }

  private static String get(String path) {
    try (InputStream in = URI.create("http://127.0.0.1:" + port + path).toURL().openStream()) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
