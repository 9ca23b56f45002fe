package dev.sponsor.benchmarks.micro;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** An update by key, then a join with grouping and sorting, on an in-memory database. */
@SuppressWarnings("NullAway.Init") // JMH calls fill first.
public class H2Queries extends WithPriorities {
  private static final int ORDERS = 10_000;
  private static final int RANGE = 200;

  private PreparedStatement update;
  private PreparedStatement report;
  private int from;

  /** Fills the database, which lasts as long as the JVM. */
  @Setup
  public void fill() throws SQLException {
    Connection connection = DriverManager.getConnection("jdbc:h2:mem:");
    try (Statement statement = connection.createStatement()) {
      statement.execute(
          """
          CREATE TABLE customer(id INT PRIMARY KEY, region VARCHAR)
            AS SELECT x, 'region ' || MOD(x, 20) FROM SYSTEM_RANGE(0, 499);
          CREATE TABLE orders(id INT PRIMARY KEY, customer INT, amount BIGINT)
            AS SELECT x, MOD(x * 31, 500), MOD(x * 17, 1000) FROM SYSTEM_RANGE(0, 9999);
          """);
    }
    update = connection.prepareStatement("UPDATE orders SET amount = amount + 1 WHERE id = ?");
    report =
        connection.prepareStatement(
            """
            SELECT c.region, SUM(o.amount) FROM orders o JOIN customer c ON c.id = o.customer
            WHERE o.id BETWEEN ? AND ? GROUP BY c.region ORDER BY 2
            """);
  }

  /** The update and the moving range keep H2 from answering out of its cache of results. */
  @Benchmark
  public long queries() throws SQLException {
    from = (from + 37) % (ORDERS - RANGE);
    update.setInt(1, from);
    long sum = update.executeUpdate();
    report.setInt(1, from);
    report.setInt(2, from + RANGE);
    try (ResultSet rows = report.executeQuery()) {
      while (rows.next()) {
        sum += rows.getLong(2);
      }
    }
    return sum;
  }
}
