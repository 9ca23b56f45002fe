package dev.sponsor.tests.hazards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.sun.net.httpserver.HttpServer;
import com.zaxxer.hikari.HikariDataSource;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.ThreadKind;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/** Servers that have worked, failed a request, and gone idle draw no finding. */
@Execution(CONCURRENT)
@OnEveryJdk
class IdleServerTest {
  @Test
  void idleServersDrawNothing(@TempDir Path home) {
    Jvm.Result result =
        Jvm.withAgent(Printed.STALL, "lock-order=on")
            .quick()
            .main(Servers.class, home.toString())
            .run();
    assertThat(result.assertSuccess().assertSilent().stdout()).contains("[204, 200, 500]");
  }

  static final class Servers {
    public static void main(String[] args) throws Exception {
      int jdks = jdkServer();
      int tomcats = tomcat(args[0]);
      HttpClient client = HttpClient.newHttpClient();
      List<Integer> codes =
          List.of(get(client, jdks, ""), get(client, tomcats, ""), get(client, tomcats, "?fail"));
      idlePools();
      Thread timeKeeper = ThreadKind.VIRTUAL.start(() -> Kit.sleep(Printed.QUIET_MILLIS));
      timeKeeper.join();
      System.out.println(codes);
      System.exit(0);
    }

    private static int jdkServer() throws Exception {
      HttpServer server =
          HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
      server.setExecutor(Executors.newCachedThreadPool());
      server.createContext("/", exchange -> exchange.sendResponseHeaders(204, -1));
      server.start();
      return server.getAddress().getPort();
    }

    private static int tomcat(String home) throws Exception {
      Tomcat tomcat = new Tomcat();
      tomcat.setBaseDir(home);
      tomcat.setPort(0);
      tomcat.getConnector().setProperty("address", "127.0.0.1");
      var context = tomcat.addContext("", null);
      Tomcat.addServlet(context, "servlet", new Servlet());
      context.addServletMapping("/", "servlet");
      tomcat.start();
      return tomcat.getConnector().getLocalPort();
    }

    private static int get(HttpClient client, int port, String query) throws Exception {
      URI uri = URI.create("http://127.0.0.1:" + port + "/" + query);
      return client
          .send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.discarding())
          .statusCode();
    }

    private static void idlePools() throws Exception {
      for (ExecutorService pool :
          List.of(
              Executors.newFixedThreadPool(4), new ForkJoinPool(2), ForkJoinPool.commonPool())) {
        CompletableFuture.runAsync(Cast::crash, pool).exceptionally(unused -> null).join();
        Kit.virtual("awaits-shutdown", 5, () -> pool.awaitTermination(1, TimeUnit.HOURS));
      }
      Future<?> ticks =
          Executors.newScheduledThreadPool(1)
              .scheduleAtFixedRate(() -> {}, 0, 10, TimeUnit.MILLISECONDS);
      Kit.platform("awaits-ticks", 5, ticks::get);
      new Timer()
          .schedule(
              new TimerTask() {
                @Override
                public void run() {}
              },
              0,
              100);
      HikariDataSource source = new HikariDataSource();
      source.setJdbcUrl("jdbc:h2:mem:");
      source.getConnection().close();
    }
  }

  private static final class Servlet extends HttpServlet {
    private static final long serialVersionUID = 1;

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) {
      if (request.getQueryString() != null) {
        Cast.crash();
      }
    }
  }
}
