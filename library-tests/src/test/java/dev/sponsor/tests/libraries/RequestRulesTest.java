package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.sun.net.httpserver.HttpServer;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.ThreadKind;
import io.vertx.core.Vertx;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.DispatcherType;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A request has the priority of its path on each server, wherever its work goes. */
@Execution(CONCURRENT)
@OnEveryJdk
class RequestRulesTest {
  @TestFactory
  Stream<DynamicNode> servers() {
    return Versions.run(Servers.class, "request./health=9", "request./export/*=2");
  }

  static final class Servers {
    static void tomcat() throws Exception {
      assertServlets(ServletServer::tomcat, "-Poller", "-Acceptor");
    }

    static void jettyServlets() throws Exception {
      assertServlets(ServletServer::roomyJetty, "-acceptor-");
    }

    static void jettyHandlers() throws Exception {
      Server server = new Server(loopback());
      server.setHandler(
          new Handler.Abstract.NonBlocking() {
            @Override
            public boolean handle(Request request, Response response, Callback done) {
              // A selector may be running this.
              server
                  .getThreadPool()
                  .execute(() -> Content.Sink.write(response, true, "" + Probe.priority(), done));
              return true;
            }
          });
      server.start();
      assertPaths(server.getURI().getPort());
      server.stop();
    }

    static void theJdksServer() throws Exception {
      HttpServer server = HttpServer.create(loopback(), 0);
      server.createContext(
          "/",
          exchange -> {
            assertThat(Sponsor.effectivePriority(Thread.currentThread())).isEqualTo(9);
            exchange.sendResponseHeaders(200, 1);
            exchange.getResponseBody().write('0' + Probe.priority());
            exchange.close();
          });
      server.start();
      assertPaths(server.getAddress().getPort());
      server.stop(0);
    }

    static void reactorNetty() throws Exception {
      var server =
          reactor.netty.http.server.HttpServer.create()
              .bindAddress(Servers::loopback)
              .handle(
                  (request, response) ->
                      response.sendString(
                          request
                              .receive()
                              .asString()
                              .then(
                                  Mono.fromCallable(() -> "" + Probe.priority())
                                      .subscribeOn(Schedulers.boundedElastic()))))
              .bindNow();
      assertPaths(server.port());
      assertLateBody(server.port());
      server.disposeNow();
    }

    static void vertx() throws Exception {
      Vertx vertx = Vertx.vertx();
      int port =
          vertx
              .createHttpServer()
              .requestHandler(
                  request ->
                      request.endHandler(
                          unused ->
                              vertx
                                  .executeBlocking(Probe::priority, true)
                                  .onSuccess(priority -> request.response().end("" + priority))))
              .listen(0, "127.0.0.1")
              .toCompletionStage()
              .toCompletableFuture()
              .get()
              .actualPort();
      assertPaths(port);
      assertLateBody(port);
      vertx.close();
    }

    private static void assertServlets(ServletServer.Kind kind, String... sharedThreads)
        throws Exception {
      ExecutorService unprioritised = Executors.newSingleThreadExecutor(ThreadKind.PLATFORM.at(4));
      ServletServer.Service service =
          (request, response) -> {
            String how =
                request.getDispatcherType() == DispatcherType.ASYNC
                    ? ""
                    : String.valueOf(request.getQueryString());
            AsyncContext later =
                how.equals("start") || how.equals("dispatch") ? request.startAsync() : null;
            if (later == null) {
              ServletServer.answer(response, Probe.priority());
            } else if (how.equals("dispatch")) {
              unprioritised.execute(later::dispatch);
            } else {
              later.start(
                  () -> {
                    ServletServer.answer(response, Probe.priority());
                    later.complete();
                  });
            }
          };
      try (ServletServer server = kind.start(service, null)) {
        assertPaths(server.port());
        for (String how : List.of("?start", "?dispatch")) {
          assertThat(HttpConnection.get(server.port(), "/health" + how)).as(how).isEqualTo("9");
          assertThat(HttpConnection.get(server.port(), "/export/a" + how)).as(how).isEqualTo("2");
        }
        for (int priority : new int[] {2, 9, 5}) {
          assertThat(
                  Probe.at(
                          priority,
                          () -> CompletableFuture.supplyAsync(Probe::priority, server.pool()))
                      .get())
              .isEqualTo(priority);
        }
        unprioritised.shutdown();
        for (String name : sharedThreads) {
          assertThat(Thread.getAllStackTraces().keySet())
              .filteredOn(thread -> thread.getName().contains(name))
              .isNotEmpty()
              .allMatch(thread -> Sponsor.effectivePriority(thread) == 9);
        }
      }
    }

    private static void assertPaths(int port) throws IOException {
      assertThat(HttpConnection.get(port, "/health?verbose=/export/")).isEqualTo("9");
      assertThat(HttpConnection.get(port, "/%68ealth")).isEqualTo("9");
      assertThat(HttpConnection.get(port, "/export/all")).isEqualTo("2");
      assertThat(HttpConnection.get(port, "/other?/health")).isEqualTo("5");
      assertThat(HttpConnection.get(port, "/export/../health")).isEqualTo("2");
      assertThat(HttpConnection.get(port, "/health/../export/all")).isEqualTo("2");
      try (HttpConnection one = new HttpConnection(port)) {
        one.send("/health", "/other", "/export/all", "/other", "/health");
        for (String expected : List.of("9", "5", "2", "5", "9")) {
          assertThat(one.receive()).isEqualTo(expected);
        }
      }
    }

    private static void assertLateBody(int port) throws IOException {
      try (HttpConnection slow = new HttpConnection(port)) {
        slow.write("POST /export/all HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\na");
        assertThat(HttpConnection.get(port, "/health")).isEqualTo("9");
        assertThat(slow.write("b").receive()).isEqualTo("2");
      }
    }

    private static InetSocketAddress loopback() {
      return new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    }
  }
}
