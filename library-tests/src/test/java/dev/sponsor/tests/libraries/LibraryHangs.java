package dev.sponsor.tests.libraries;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.sponsor.tests.Kit;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericObjectPool;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.impl.client.CloseableHttpClient;
import org.apache.http.impl.client.HttpClients;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Programs that hang inside a library. The argument names the one to run. */
@SuppressWarnings("FutureReturnValueIgnored") // These are the mistakes.
final class LibraryHangs {
  private LibraryHangs() {}

  public static void main(String[] args) throws Exception {
    LibraryHangs.class.getDeclaredMethod(args[0]).invoke(null);
  }

  static void eventLoopAwaitsItsReply() throws Exception {
    EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    loop.submit(() -> new CompletableFuture<String>().thenApply(String::length).join()).sync();
  }

  static void eventLoopsOutliveMain() throws Exception {
    new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory()).submit(() -> {}).sync();
  }

  static void reactorBlocksInItsScheduler() {
    Scheduler few = Schedulers.newBoundedElastic(2, 10, "few");
    CyclicBarrier allBusy = new CyclicBarrier(2);
    Flux.range(0, 2)
        .flatMap(
            unused ->
                Mono.fromCallable(
                        () -> allBusy.await() + Mono.just(1).hide().subscribeOn(few).block())
                    .subscribeOn(few))
        .blockLast();
  }

  static void coroutinesBlockTheirDispatcher() throws Exception {
    kotlin("starveDefault");
  }

  static void coroutinesBlockAView() throws Exception {
    kotlin("starveView");
  }

  static void tomcatCallsItself() throws Exception {
    callItself(ServletServer::tomcat);
  }

  static void jettyCallsItself() throws Exception {
    callItself(ServletServer::jetty);
  }

  static void commonsPoolLeaks() throws Exception {
    GenericObjectPool<Object> pool = new GenericObjectPool<>(new Plain());
    while (true) {
      pool.returnObject(pool.borrowObject());
      leak(pool);
    }
  }

  static void httpClientLeaks() throws Exception {
    int port =
        ServletServer.tomcat((request, response) -> ServletServer.answer(response, "body"), null)
            .port();
    CloseableHttpClient client = HttpClients.createDefault();
    while (true) {
      leak(client, port);
    }
  }

  static void loadersNeedEachOther() throws Exception {
    Cache<String, String> cache = CacheBuilder.newBuilder().build();
    CyclicBarrier bothLoad = new CyclicBarrier(2);
    Kit.platform(
        "other", 5, () -> cache.get("hen", () -> bothLoad.await() + cache.get("egg", () -> "")));
    cache.get("egg", () -> bothLoad.await() + cache.get("hen", () -> ""));
  }

  static void requestAwaitsNothing() throws Exception {
    int port =
        ServletServer.tomcat((request, response) -> Sinks.one().asMono().block(), null).port();
    HttpConnection.get(port, "/");
  }

  private static void leak(GenericObjectPool<Object> pool) throws Exception {
    pool.borrowObject();
  }

  private static void leak(CloseableHttpClient client, int port) throws IOException {
    client.execute(new HttpGet("http://127.0.0.1:" + port)).getStatusLine();
  }

  private static void callItself(ServletServer.Kind kind) throws Exception {
    CyclicBarrier allBusy = new CyclicBarrier(ServletServer.WORKERS);
    ServletServer.Service service =
        (request, response) -> {
          allBusy.await();
          URI self = URI.create("http://127.0.0.1:" + request.getLocalPort());
          ServletServer.answer(response, self.toURL().openStream().read());
        };
    int port = kind.start(service, null).port();
    for (int i = 0; i < ServletServer.WORKERS; i++) {
      Kit.platform("client", 5, () -> HttpConnection.get(port, "/"));
    }
    Kit.sleep(600_000);
  }

  private static void kotlin(String name) throws Exception {
    Class.forName("dev.sponsor.tests.libraries.CoroutineProgramsKt").getMethod(name).invoke(null);
  }

  private static final class Plain extends BasePooledObjectFactory<Object> {
    @Override
    public Object create() {
      return new Object();
    }

    @Override
    public PooledObject<Object> wrap(Object object) {
      return new DefaultPooledObject<>(object);
    }
  }
}
