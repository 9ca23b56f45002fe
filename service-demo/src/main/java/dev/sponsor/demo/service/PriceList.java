package dev.sponsor.demo.service;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import org.springframework.stereotype.Component;

/** Prices that follow demand. One lock guards them, so that an export sees a single state. */
@Component
final class PriceList {
  private static final BigDecimal WITH_TAX = new BigDecimal("1.19");

  /** A price rises by a cent with each unit sold, and drops back after this many. */
  private static final int BATCH = 100;

  private final ReentrantLock lock = new ReentrantLock();
  private final int[] soldFromBatch = new int[Product.COUNT];

  /** Returns what the units cost, and counts them as sold. */
  BigDecimal sell(int product, int quantity) {
    lock.lock();
    try {
      BigDecimal total = total(product, quantity);
      soldFromBatch[product] = (soldFromBatch[product] + quantity) % BATCH;
      return total;
    } finally {
      lock.unlock();
    }
  }

  /** Returns what each sale is worth at today's prices. */
  List<BigDecimal> value(List<SaleLine> sales) {
    List<BigDecimal> values = new ArrayList<>(sales.size());
    lock.lock();
    try {
      for (SaleLine sale : sales) {
        values.add(total(sale.product(), sale.quantity()));
      }
    } finally {
      lock.unlock();
    }
    return values;
  }

  private BigDecimal total(int product, int quantity) {
    long cents = 500L + 7L * product + soldFromBatch[product];
    return BigDecimal.valueOf(cents * quantity, 2)
        .multiply(WITH_TAX)
        .setScale(2, RoundingMode.HALF_EVEN);
  }
}
