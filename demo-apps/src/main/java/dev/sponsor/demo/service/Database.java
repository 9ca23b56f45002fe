package dev.sponsor.demo.service;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Locale;

/** The shop's in-memory database, filled with the same rows at every start. */
final class Database {
  static final int PRODUCTS = 1_000;
  static final int CUSTOMERS = 2_000;
  static final int MONTHS = 6;
  private static final int SALES_A_MONTH = 5_000;

  /** Twice the cores of a small machine, which is about what HikariCP advises. */
  private static final int CONNECTIONS = 4;

  private Database() {}

  static HikariDataSource open() throws SQLException {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl("jdbc:h2:mem:shop;DB_CLOSE_DELAY=-1;LOCK_TIMEOUT=30000");
    config.setMaximumPoolSize(CONNECTIONS);
    HikariDataSource pool = new HikariDataSource(config);
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(schema());
    }
    return pool;
  }

  private static String schema() {
    return String.format(
        Locale.ROOT,
        """
        CREATE TABLE product(id INT PRIMARY KEY, name VARCHAR, sold BIGINT)
          AS SELECT x - 1, 'Product ' || x, 0 FROM SYSTEM_RANGE(1, %1$d);
        CREATE TABLE customer(id INT PRIMARY KEY, name VARCHAR, owed DECIMAL(20, 2))
          AS SELECT x - 1, 'Customer ' || x, 0 FROM SYSTEM_RANGE(1, %2$d);
        CREATE TABLE sale(id INT PRIMARY KEY, period INT, customer INT, product INT, quantity INT)
          AS SELECT x, MOD(x, %3$d), MOD(x * 7919, 1000003) %% %2$d,
            MOD(x * 104729, 1000003) %% %1$d, 1 + MOD(x, 7) FROM SYSTEM_RANGE(1, %4$d);
        CREATE INDEX ON sale(period);
        """,
        PRODUCTS,
        CUSTOMERS,
        MONTHS,
        MONTHS * SALES_A_MONTH);
  }
}
