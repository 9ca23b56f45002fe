package dev.sponsor.tests.connections;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import javax.sql.DataSource;
import org.apache.commons.dbcp2.BasicDataSource;
import org.h2.jdbcx.JdbcDataSource;

/** A pool of connections to an in-memory database. */
record Source(DataSource pool, AutoCloseable closer) implements AutoCloseable {
  private static final String URL = "jdbc:h2:mem:test;DB_CLOSE_DELAY=-1";

  /** HikariCP. */
  static Source hikari(int size, Duration timeout) {
    var pool = new HikariDataSource();
    pool.setJdbcUrl(URL);
    pool.setMaximumPoolSize(size);
    pool.setConnectionTimeout(timeout.toMillis());
    return new Source(pool, pool);
  }

  /** Commons DBCP. */
  static Source dbcp(int size, Duration timeout) {
    var pool = new BasicDataSource();
    pool.setUrl(URL);
    pool.setMaxTotal(size);
    pool.setMaxWait(timeout);
    return new Source(pool, pool);
  }

  /** Tomcat's pool, whose connections are dynamic proxies. */
  static Source tomcat(int size, Duration timeout) {
    var database = new JdbcDataSource();
    database.setURL(URL);
    var pool = new org.apache.tomcat.jdbc.pool.DataSource();
    pool.setDataSource(database);
    pool.setInitialSize(size);
    pool.setMinIdle(size);
    pool.setMaxIdle(size);
    pool.setMaxActive(size);
    pool.setMaxWait((int) timeout.toMillis());
    return new Source(pool, pool::close);
  }

  Connection borrow() throws SQLException {
    return pool.getConnection();
  }

  @Override
  public void close() throws Exception {
    closer.close();
  }
}
