package dev.sponsor.demo.service;

import java.util.concurrent.CompletableFuture;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Profile;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Exports on the request's thread or as a job, with no limit of its own. */
@RestController
@Profile("!webflux")
@ConditionalOnProperty(name = "shop.bulkhead", havingValue = "false", matchIfMissing = true)
final class ExportController {
  private final Exports exports;
  private final Partner partner;

  ExportController(Exports exports, Partner partner) {
    this.exports = exports;
    this.partner = partner;
  }

  @GetMapping(path = "/export", produces = Exports.MEDIA_TYPE)
  byte[] export(@RequestParam long month) {
    return exports.export(month);
  }

  @GetMapping(path = "/export/job", produces = Exports.MEDIA_TYPE)
  CompletableFuture<byte[]> job(@RequestParam long month) {
    return exports.exportAsJob(month);
  }

  @PostMapping("/export/partner")
  String upload() {
    return partner.upload();
  }
}
