package dev.sponsor.demo.service;

import java.math.BigDecimal;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** Prices one unit and books it. */
@Service
class Checkouts {
  private final PriceList prices;
  private final ProductRepository products;
  private final CustomerRepository customers;

  Checkouts(PriceList prices, ProductRepository products, CustomerRepository customers) {
    this.prices = prices;
    this.products = products;
    this.customers = customers;
  }

  /** Takes any two numbers, modulo the number of customers and of products. */
  @Transactional
  Receipt book(long customerNumber, long productNumber) {
    int customer = Math.floorMod(customerNumber, Customer.COUNT);
    int product = Math.floorMod(productNumber, Product.COUNT);
    BigDecimal total = prices.sell(product, 1);
    products.countSale(product);
    customers.charge(customer, total);
    return new Receipt(customer, product, total);
  }
}
