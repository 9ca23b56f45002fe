package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.ListeningExecutorService;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.SettableFuture;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.pool2.BaseKeyedPooledObjectFactory;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericKeyedObjectPool;
import org.apache.commons.pool2.impl.GenericObjectPool;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ReservedThreadExecutor;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Waits inside libraries sponsor whoever can end them. */
@Isolated
@OnEveryJdk
class LibraryWaitsTest {
  @TestFactory
  Stream<DynamicNode> waits() {
    return Versions.run(Waits.class);
  }

  private interface Returner<T> {
    void giveBack(T lent) throws Exception;
  }

  static final class Waits {
    static void aKeyThatALowThreadIsLoading() {
      Probe.Section load = new Probe.Section();
      LoadingCache<String, String> cache =
          CacheBuilder.newBuilder().build(CacheLoader.from(load::thenReturn));
      Kit.virtual("low", 2, () -> cache.get("key"));
      load.assertSponsoredBy(() -> assertThat(cache.get("key")).isEqualTo("key"));
    }

    static void jettysReservedThreadSponsorsNobody() throws Exception {
      QueuedThreadPool pool = new QueuedThreadPool(4, 4);
      pool.setReservedThreads(1);
      pool.start();
      ReservedThreadExecutor reserved = pool.getBean(ReservedThreadExecutor.class);
      Set<Integer> seen = ConcurrentHashMap.newKeySet();
      try (Kit.Hogs hogs = Kit.hogs(2)) {
        Kit.platform(
                "low",
                2,
                () -> {
                  CountDownLatch ran = new CountDownLatch(1);
                  Kit.await("it takes a job", () -> pool.tryExecute(ran::countDown));
                  Kit.await(
                      "it is back", () -> ran.getCount() == 0 && reserved.getAvailable() == 1);
                  long end = System.nanoTime() + 600_000_000;
                  while (System.nanoTime() - end < 0) {
                    seen.add(Sponsor.effectivePriority(Thread.currentThread()));
                  }
                })
            .awaitEnd();
      }
      pool.stop();
      assertThat(seen).containsExactly(2);
    }

    static void aGuavaFutureAndThoseThatComeFromIt() throws Exception {
      ListeningExecutorService pool =
          MoreExecutors.listeningDecorator(Executors.newSingleThreadExecutor());
      Probe.Section running = new Probe.Section();
      ListenableFuture<?> own = Probe.at(2, () -> pool.submit(running));
      running.assertSponsoredBy(own::get);

      Probe.Section ahead = new Probe.Section();
      var unused = Probe.at(2, () -> pool.submit(ahead));
      ListenableFuture<Integer> queued = Probe.at(2, () -> pool.submit(() -> 1));
      ListenableFuture<?> composed =
          Futures.allAsList(Futures.transform(queued, one -> one + 1, pool));
      ahead.assertSponsoredBy(composed::get);

      Probe.Section inner = new Probe.Section();
      ListenableFuture<?> flattened =
          Probe.at(
              2,
              () ->
                  Futures.transformAsync(
                      Futures.immediateFuture(1), one -> pool.submit(inner, 1), pool));
      inner.assertSponsoredBy(flattened::get);
    }

    static void aGuavaFutureThatIsSetByHand() {
      SettableFuture<Integer> future = SettableFuture.create();
      Probe.Section section = new Probe.Section();
      Kit.platform("low", 2, () -> future.set(section.thenReturn(1)));
      section.assertEndsUnderLoad(future::get);
    }

    static void commonsPool() throws Exception {
      var pool =
          new GenericObjectPool<>(
              new BasePooledObjectFactory<Object>() {
                @Override
                public Object create() {
                  return new Object();
                }

                @Override
                public PooledObject<Object> wrap(Object made) {
                  return new DefaultPooledObject<>(made);
                }
              });
      pool.setMaxTotal(1);
      assertHolderIsSponsored(pool::borrowObject, pool::returnObject);
    }

    static void commonsPoolWithKeys() throws Exception {
      var pool =
          new GenericKeyedObjectPool<>(
              new BaseKeyedPooledObjectFactory<String, Object>() {
                @Override
                public Object create(String key) {
                  return new Object();
                }

                @Override
                public PooledObject<Object> wrap(Object made) {
                  return new DefaultPooledObject<>(made);
                }
              });
      pool.setMaxTotalPerKey(1);
      assertHolderIsSponsored(
          () -> pool.borrowObject("key"), lent -> pool.returnObject("key", lent));
    }

    // A lease opens no connection yet.
    static void httpClient4() throws Exception {
      var pool = new org.apache.http.impl.conn.PoolingHttpClientConnectionManager();
      var route =
          new org.apache.http.conn.routing.HttpRoute(new org.apache.http.HttpHost("127.0.0.1", 1));
      pool.setDefaultMaxPerRoute(1);
      assertHolderIsSponsored(
          () -> pool.requestConnection(route, null).get(20, TimeUnit.SECONDS),
          lent -> pool.releaseConnection(lent, null, 0, TimeUnit.SECONDS));
    }

    static void httpClient5() throws Exception {
      var pool = new PoolingHttpClientConnectionManager();
      var route =
          new org.apache.hc.client5.http.HttpRoute(
              new org.apache.hc.core5.http.HttpHost("127.0.0.1", 1));
      pool.setDefaultMaxPerRoute(1);
      assertHolderIsSponsored(
          () -> pool.lease("id", route, null).get(Timeout.ofSeconds(20)),
          lent -> pool.release(lent, null, TimeValue.ZERO_MILLISECONDS));
    }

    /** A thread that has given back what it had must not be sponsored too. */
    private static <T> void assertHolderIsSponsored(Callable<T> borrow, Returner<T> returner) {
      Probe.Section afterwards = new Probe.Section();
      Kit.platform(
          "earlier",
          2,
          () -> {
            returner.giveBack(borrow.call());
            afterwards.run();
          });
      Thread earlier = afterwards.awaitThread();
      Probe.Section holding = new Probe.Section();
      Kit.platform(
          "holder",
          2,
          () -> {
            T lent = borrow.call();
            holding.run();
            assertThat(Sponsor.effectivePriority(earlier)).isEqualTo(2);
            returner.giveBack(lent);
          });
      holding.assertSponsoredBy(() -> returner.giveBack(borrow.call()));
      afterwards.end();
    }
  }
}
