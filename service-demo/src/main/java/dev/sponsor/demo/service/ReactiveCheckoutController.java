package dev.sponsor.demo.service;

import org.springframework.context.annotation.Profile;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Checks out off the event loop, because JPA blocks. */
@RestController
@Profile("webflux")
final class ReactiveCheckoutController {
  private final Checkouts checkouts;

  ReactiveCheckoutController(Checkouts checkouts) {
    this.checkouts = checkouts;
  }

  @PostMapping("/checkout")
  Mono<Receipt> checkout(@RequestParam long customer, @RequestParam long product) {
    return Mono.fromCallable(() -> checkouts.book(customer, product))
        .subscribeOn(Schedulers.boundedElastic());
  }
}
