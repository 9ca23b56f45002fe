package dev.sponsor.demo.service;

import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Profile;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Exports on Reactor's shared workers or as a job, with no limit of its own. */
@RestController
@Profile("webflux")
@ConditionalOnProperty(name = "shop.bulkhead", havingValue = "false", matchIfMissing = true)
final class ReactiveExportController {
  private final Exports exports;

  ReactiveExportController(Exports exports) {
    this.exports = exports;
  }

  @GetMapping(path = "/export", produces = Exports.MEDIA_TYPE)
  Mono<byte[]> export(@RequestParam long month) {
    return Mono.fromCallable(() -> exports.export(month)).subscribeOn(Schedulers.boundedElastic());
  }

  @GetMapping(path = "/export/job", produces = Exports.MEDIA_TYPE)
  Mono<byte[]> job(@RequestParam long month) {
    return Mono.fromFuture(() -> exports.exportAsJob(month));
  }
}
