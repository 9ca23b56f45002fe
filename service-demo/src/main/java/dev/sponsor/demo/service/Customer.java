package dev.sponsor.demo.service;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;

/** Somebody who buys on account. */
@Entity
class Customer {
  /** As many as {@code schema.sql} makes. */
  static final int COUNT = 2_000;

  @Id int id;
  String name = "";
  BigDecimal owed = BigDecimal.ZERO;
}
