package dev.sponsor.demo.service;

import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;

/** The products in the database. */
interface ProductRepository extends Repository<Product, Integer> {
  @Modifying
  @Query("update Product p set p.sold = p.sold + 1 where p.id = :id")
  void countSale(int id);
}
