package dev.sponsor.demo.service;

import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import org.jspecify.annotations.Nullable;

/** A sale of a past month. */
@Entity
class Sale {
  /** As many as {@code schema.sql} fills. */
  static final int MONTHS = 6;

  @Id int id;
  int period;
  int quantity;

  @ManyToOne(fetch = FetchType.LAZY)
  @Nullable Customer customer;

  @ManyToOne(fetch = FetchType.LAZY)
  @Nullable Product product;
}
