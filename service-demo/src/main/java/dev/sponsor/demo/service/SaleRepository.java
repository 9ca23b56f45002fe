package dev.sponsor.demo.service;

import java.util.List;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.transaction.annotation.Transactional;

/** The past sales in the database. */
interface SaleRepository extends Repository<Sale, Integer> {
  @Transactional(readOnly = true)
  @Query(
      """
      select new dev.sponsor.demo.service.SaleLine(s.id, c.name, p.id, p.name, s.quantity)
      from Sale s join s.customer c join s.product p
      where s.period = :period order by c.name, s.id
      """)
  List<SaleLine> linesOf(int period);
}
