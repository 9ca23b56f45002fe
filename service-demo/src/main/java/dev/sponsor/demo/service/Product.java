package dev.sponsor.demo.service;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** Something that the shop sells. */
@Entity
class Product {
  /** As many as {@code schema.sql} makes. */
  static final int COUNT = 1_000;

  @Id int id;
  String name = "";
  long sold;
}
