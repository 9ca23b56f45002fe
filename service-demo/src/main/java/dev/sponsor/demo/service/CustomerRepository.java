package dev.sponsor.demo.service;

import java.math.BigDecimal;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;

/** The customers in the database. */
interface CustomerRepository extends Repository<Customer, Integer> {
  @Modifying
  @Query("update Customer c set c.owed = c.owed + :amount where c.id = :id")
  void charge(int id, BigDecimal amount);
}
