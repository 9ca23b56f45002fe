package dev.sponsor.demo.service;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/**
 * Serves the exports from pools of their own, on either web stack, if {@code shop.bulkhead} gives a
 * number of threads. A request that waits for a pool holds none of the server's threads, which it
 * would if it waited at a semaphore.
 */
@RestController
@ConditionalOnProperty("shop.bulkhead")
final class BulkheadController implements AutoCloseable {
  /** As many as Tomcat has workers, so that the bulkhead costs the uploads no throughput. */
  private static final int UPLOAD_THREADS = 200;

  private final Exports exports;
  private final Partner partner;
  private final ExecutorService exportPool;
  private final ExecutorService uploadPool = pool("upload-", UPLOAD_THREADS);

  BulkheadController(Exports exports, Partner partner, @Value("${shop.bulkhead}") int threads) {
    this.exports = exports;
    this.partner = partner;
    exportPool = pool("export-", threads);
  }

  private static ExecutorService pool(String prefix, int threads) {
    return Executors.newFixedThreadPool(threads, new CustomizableThreadFactory(prefix));
  }

  @GetMapping(
      path = {"/export", "/export/job"},
      produces = Exports.MEDIA_TYPE)
  CompletableFuture<byte[]> export(@RequestParam long month) {
    return CompletableFuture.supplyAsync(() -> exports.export(month), exportPool);
  }

  @PostMapping("/export/partner")
  CompletableFuture<String> upload() {
    return CompletableFuture.supplyAsync(partner::upload, uploadPool);
  }

  @Override
  public void close() {
    exportPool.shutdown();
    uploadPool.shutdown();
  }
}
