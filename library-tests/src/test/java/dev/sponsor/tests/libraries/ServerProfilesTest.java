package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.vertx.core.Vertx;
import jakarta.servlet.AsyncContext;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/**
 * Each server's requests are counted under their paths, to the end of an answer that comes later.
 */
@Execution(CONCURRENT)
class ServerProfilesTest {
  private static final int REQUESTS = 3;
  private static final long DELAY_MILLIS = 60;

  @TestFactory
  Stream<DynamicNode> servers() {
    return Versions.run(Servers.class, "mode=observe", "auto=on");
  }

  @Test
  void micrometerGetsTheMeters() {
    Jvm.withAgent().quick().main(Meters.class).run().assertSuccess();
  }

  static final class Meters {
    public static void main(String[] args) throws Exception {
      SimpleMeterRegistry registry = new SimpleMeterRegistry();
      registry.config().commonTags("service", "shop");
      registry.counter("orders");
      Kit.await(
          "the meters come", () -> registry.find("sponsor.delay").functionCounters().size() == 30);
      ExecutorService pool = Executors.newFixedThreadPool(1, ThreadKind.PLATFORM);
      for (String name : List.of("sponsor.calls", "sponsor.latency", "sponsor.cpu.time")) {
        FunctionCounter meter =
            registry.get(name).tags("service", "shop", "priority", "5").functionCounter();
        Kit.await(
            name + " rises", () -> CompletableFuture.supplyAsync(meter::count, pool).join() > 0);
      }

      ReentrantLock lock = new ReentrantLock();
      Kit.platform("forgetful", 5, lock::lock).awaitEnd();
      Gauge abandoned = registry.get("sponsor.hazards").tag("kind", "abandoned-lock").gauge();
      assertThat(abandoned.value()).isZero();
      Kit.platform("heir", 5, lock::lock);
      Kit.await("the hazard is counted", () -> abandoned.value() == 1);
    }
  }

  static final class Servers {
    static void tomcat() throws Exception {
      assertServlet("/tomcat", ServletServer::tomcat);
    }

    static void jetty() throws Exception {
      assertServlet("/jetty", ServletServer::jetty);
    }

    static void reactorNetty() throws Exception {
      DisposableServer server =
          HttpServer.create()
              .host("127.0.0.1")
              .handle(
                  (request, response) ->
                      response.sendString(
                          Mono.delay(Duration.ofMillis(DELAY_MILLIS)).map(unused -> "late")))
              .bindNow();
      assertCounted("/netty", server.port());
      server.disposeNow();
    }

    static void nettyWithAnInterimAnswer() {
      EmbeddedChannel channel =
          new EmbeddedChannel(new HttpServerCodec(), new HttpObjectAggregator(16));
      String head = "POST /upload HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 1\r\n\r\n";
      for (int i = 0; i < REQUESTS; i++) {
        channel.writeInbound(Unpooled.copiedBuffer(head, StandardCharsets.US_ASCII));
        Kit.sleep(DELAY_MILLIS);
        channel.writeInbound(Unpooled.copiedBuffer("x", StandardCharsets.US_ASCII));
        channel.writeOutbound(
            new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK));
      }
      channel.finishAndReleaseAll();
      assertCounted("/upload");
    }

    static void vertx() throws Exception {
      Vertx vertx = Vertx.vertx();
      int port =
          vertx
              .createHttpServer()
              .requestHandler(
                  request -> vertx.setTimer(DELAY_MILLIS, unused -> request.response().end("late")))
              .listen(0, "127.0.0.1")
              .toCompletionStage()
              .toCompletableFuture()
              .get()
              .actualPort();
      assertCounted("/vertx", port);
      vertx.close();
    }

    static void grpc() throws Exception {
      try (GrpcTest.Shop shop = new GrpcTest.Shop(unused -> {}, () -> 1)) {
        for (int i = 0; i < REQUESTS; i++) {
          CompletableFuture<Integer> answer = new CompletableFuture<>();
          StreamObserver<Integer> call = shop.call("Quote", answer::complete);
          call.onNext(0);
          answer.get();
          Kit.sleep(DELAY_MILLIS);
          call.onCompleted();
        }
        assertCounted("/shop.Shop/Quote");
      }
    }

    private static void assertServlet(String path, ServletServer.Kind kind) throws Exception {
      ServletServer.Service late =
          (request, response) -> {
            AsyncContext async = request.startAsync();
            Kit.platform(
                "answerer",
                5,
                () -> {
                  Kit.sleep(DELAY_MILLIS);
                  ServletServer.answer(response, "late");
                  async.complete();
                });
          };
      try (ServletServer server = kind.start(late, null)) {
        assertCounted(path, server.port());
      }
    }

    private static void assertCounted(String path, int port) throws Exception {
      try (HttpConnection connection = new HttpConnection(port)) {
        for (int i = 0; i < REQUESTS; i++) {
          assertThat(connection.send(path + "/" + i).receive()).isEqualTo("late");
        }
        assertCounted(path + "/*");
      }
    }

    private static void assertCounted(String name) {
      Kit.await(
          name + " is counted",
          () -> entry(name).filter(row -> row.get("count").equals((long) REQUESTS)).isPresent());
      // No faster than its own delay, which only holds if it was followed to its end.
      assertThat((Long) entry(name).orElseThrow().get("p50Nanos"))
          .isGreaterThan(DELAY_MILLIS * 900_000);
    }

    private static Optional<CompositeData> entry(String name) {
      try {
        Object rows =
            ManagementFactory.getPlatformMBeanServer()
                .getAttribute(new ObjectName("dev.sponsor:type=Sponsor"), "EntryPoints");
        return Stream.of((CompositeData[]) rows)
            .filter(row -> row.get("name").equals(name))
            .findFirst();
      } catch (JMException e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
