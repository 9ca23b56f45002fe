package dev.sponsor.tests.libraries;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.AppenderBase;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import io.grpc.stub.StreamObserver;
import io.vertx.core.Vertx;
import java.lang.reflect.Method;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Each program starts its libraries, works them, and is then idle until it is killed. All have
 * waits that outlast a {@code stall} of one second.
 */
final class HealthyPrograms {
  static final String IDLE = "the work is done";
  static final long LONG_MILLIS = 3000;

  private static final int CLIENTS = 8;

  private HealthyPrograms() {}

  public static void main(String[] args) throws Exception {
    HealthyPrograms.class.getDeclaredMethod(args[0]).invoke(null);
    System.out.println(IDLE);
  }

  @EnableAutoConfiguration
  @RestController
  static class Feed {
    private final BlockingQueue<String> news = new LinkedBlockingQueue<>();

    @GetMapping("/quick")
    Mono<String> quick() {
      return Mono.fromCallable(() -> "quick").subscribeOn(Schedulers.boundedElastic());
    }

    @GetMapping("/poll")
    Mono<String> longPoll() {
      return Mono.fromCallable(() -> "" + news.poll(LONG_MILLIS, TimeUnit.MILLISECONDS))
          .subscribeOn(Schedulers.boundedElastic());
    }

    @GetMapping("/delay")
    Mono<String> delay() {
      return Mono.fromCallable(() -> "" + Mono.delay(Duration.ofMillis(LONG_MILLIS)).block())
          .subscribeOn(Schedulers.boundedElastic());
    }
  }

  static void springMvc() throws Exception {
    spring(WebApplicationType.SERVLET);
  }

  static void springWebFlux() throws Exception {
    spring(WebApplicationType.REACTIVE);
  }

  static void jettyAndVertx() throws Exception {
    BlockingQueue<String> news = new LinkedBlockingQueue<>();
    int jetty =
        ServletServer.roomyJetty(
                (request, response) -> {
                  long millis = request.getRequestURI().equals("/poll") ? LONG_MILLIS : 1;
                  ServletServer.answer(response, "" + news.poll(millis, TimeUnit.MILLISECONDS));
                },
                null)
            .port();
    Vertx vertx = Vertx.vertx();
    int vertxPort =
        vertx
            .createHttpServer()
            .requestHandler(
                request ->
                    vertx.executeBlocking(() -> "quick", false).onSuccess(request.response()::end))
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    // This client has no time-out of its own.
    HttpRequest poll =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + jetty + "/poll")).build();
    work(
        () -> HttpConnection.get(jetty, "/quick"),
        () -> HttpConnection.get(vertxPort, "/quick"),
        () -> HttpClient.newHttpClient().send(poll, HttpResponse.BodyHandlers.discarding()),
        () -> vertx.timer(LONG_MILLIS).toCompletionStage().toCompletableFuture().get());
  }

  static void grpcAndCoroutines() throws Exception {
    GrpcTest.Shop shop = new GrpcTest.Shop(unused -> {}, () -> 1);
    Method coroutines =
        Class.forName("dev.sponsor.tests.libraries.CoroutineProgramsKt")
            .getMethod("pipeline", long.class);
    work(
        () -> {
          CompletableFuture<Integer> answer = new CompletableFuture<>();
          StreamObserver<Integer> call = shop.call("Quote", answer::complete);
          call.onNext(0);
          answer.get();
          call.onCompleted();
        },
        () -> coroutines.invoke(null, 1),
        () -> coroutines.invoke(null, LONG_MILLIS));
    Kit.platform("server", 5, shop.server::awaitTermination);
    new Thread(() -> Kit.sleep(600_000)).start();
  }

  static void luceneLoggingAndChild() throws Exception {
    IndexWriter index =
        new IndexWriter(new ByteBuffersDirectory(), new IndexWriterConfig().setMaxBufferedDocs(50));
    Logger log = slowAsynchronousLog();
    work(
        () ->
            index.addDocument(
                List.of(new TextField("text", "word " + System.nanoTime() % 1000, Field.Store.NO))),
        index::commit,
        () -> log.warn("an order"),
        () -> new ProcessBuilder("sleep", "" + LONG_MILLIS / 1000).start().waitFor());
    System.out.println(IDLE);
    new CountDownLatch(1).await();
  }

  private static Logger slowAsynchronousLog() {
    LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
    AppenderBase<ILoggingEvent> slow =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent event) {
            Kit.sleep(2);
          }
        };
    AsyncAppender queue = new AsyncAppender();
    queue.addAppender(slow);
    for (Appender<ILoggingEvent> appender : List.of(slow, queue)) {
      appender.setContext(context);
      appender.start();
    }
    Logger log = context.getLogger("orders");
    log.setAdditive(false);
    log.addAppender(queue);
    return log;
  }

  private static void spring(WebApplicationType type) throws Exception {
    SpringApplication application = new SpringApplication(Feed.class);
    application.setWebApplicationType(type);
    int port =
        application
            .run("--server.address=127.0.0.1", "--server.port=0")
            .getEnvironment()
            .getRequiredProperty("local.server.port", Integer.class);
    work(
        () -> HttpConnection.get(port, "/quick"),
        () -> HttpConnection.get(port, "/poll"),
        () -> HttpConnection.get(port, "/delay"));
  }

  /** Has pooled tasks repeat those steps for a while, and waits for them on a latch. */
  private static void work(Kit.Body... steps) throws Exception {
    long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(LONG_MILLIS);
    CountDownLatch done = new CountDownLatch(CLIENTS);
    List<Future<?>> clients = new ArrayList<>();
    ExecutorService pool = Executors.newFixedThreadPool(CLIENTS);
    try (var closing = new Closing(pool)) {
      for (int i = 0; i < CLIENTS; i++) {
        Kit.Body step = steps[i % steps.length];
        clients.add(
            pool.submit(
                () -> {
                  try {
                    while (System.nanoTime() - end < 0) {
                      step.run();
                      Thread.sleep(1);
                    }
                  } finally {
                    done.countDown();
                  }
                  return null;
                }));
      }
      done.await();
    }
    for (Future<?> client : clients) {
      client.get();
    }
  }
}
