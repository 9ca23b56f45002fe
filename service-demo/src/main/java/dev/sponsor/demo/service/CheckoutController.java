package dev.sponsor.demo.service;

import org.springframework.context.annotation.Profile;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Checks out on the request's thread. */
@RestController
@Profile("!webflux")
final class CheckoutController {
  private final Checkouts checkouts;

  CheckoutController(Checkouts checkouts) {
    this.checkouts = checkouts;
  }

  @PostMapping("/checkout")
  Receipt checkout(@RequestParam long customer, @RequestParam long product) {
    return checkouts.book(customer, product);
  }
}
