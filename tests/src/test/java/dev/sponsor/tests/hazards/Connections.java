package dev.sponsor.tests.hazards;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.apache.tomcat.util.threads.TaskQueue;
import org.apache.tomcat.util.threads.ThreadPoolExecutor;

/** Cases in a real connection pool. */
final class Connections {
  private Connections() {}

  @Expect(
      kind = "leaked-permit",
      says = {"lost 1 connection", "took a connection at"})
  static void connectionLeaked(Cast cast) throws Exception {
    DataSource source = pool(1);
    cast.finish("leaker", () -> source.getConnection());
    cast.start("waiter", () -> source.getConnection());
  }

  @Expect(kind = "leaked-permit", says = "\"leakedInTomcatsPool-worker\" took a connection at")
  static void leakedInTomcatsPool(Cast cast) throws Exception {
    DataSource source = pool(1);
    new ThreadPoolExecutor(1, 1, 1, TimeUnit.HOURS, new TaskQueue(), cast.factory("worker"))
        .submit(() -> source.getConnection())
        .get();
    cast.start("waiter", () -> source.getConnection());
  }

  @Expect(
      kind = "leaked-permit",
      says = {
        "lost 2 connections",
        "Connections.save(",
        "went on without",
        "calling HikariDataSource.getConnection"
      })
  static void leakerAsksAgain(Cast cast) {
    DataSource source = pool(2);
    cast.start(
        "player",
        () -> {
          while (true) {
            source.getConnection().close();
            save(source);
          }
        });
  }

  @Expect(
      kind = "leaked-permit",
      says = {"Connections.lambda$leakInALoop", "went on without"})
  static void leakInALoop(Cast cast) {
    DataSource source = pool(1);
    cast.start(
        "looper",
        () -> {
          while (true) {
            source.getConnection().getSchema();
          }
        });
  }

  @Expect(kind = "deadlock", says = "wait for more")
  static void secondThroughAHelper(Cast cast) {
    DataSource source = pool(1);
    cast.start(
        "holder",
        () -> {
          try (Connection connection = open(source)) {
            open(source).close();
          }
        });
  }

  @Expect(kind = "deadlock", says = "wait for more")
  static void secondConnection(Cast cast) {
    DataSource source = pool(2);
    CyclicBarrier bothHold = new CyclicBarrier(2);
    for (int i = 0; i < 2; i++) {
      cast.start(
          "holder",
          () -> {
            try (Connection connection = source.getConnection()) {
              bothHold.await();
              source.getConnection().close();
            }
          });
    }
  }

  static void closedByAnotherThreadAndThenSlow(Cast cast) throws Exception {
    DataSource source = pool(1);
    Connection[] passed = new Connection[1];
    cast.finish("opener", () -> passed[0] = source.getConnection());
    cast.finish("closer", () -> passed[0].close());
    cast.block(
        "slow",
        () -> {
          try (Connection connection = source.getConnection()) {
            Cast.linger();
          }
        });
    cast.block("waiter", () -> source.getConnection());
  }

  static void helperKeptThroughAWait(Cast cast) {
    DataSource source = pool(1);
    CountDownLatch holds = new CountDownLatch(1);
    cast.start(
        "holder",
        () -> {
          try (Connection connection = db(source)) {
            holds.countDown();
            cast.pool(1).submit(Cast::lingerForValue).get();
          }
        });
    cast.start(
        "waiter",
        () -> {
          holds.await();
          db(source).close();
        });
  }

  private static Connection db(DataSource source) throws SQLException {
    return source.getConnection();
  }

  private static void save(DataSource source) throws SQLException {
    source.getConnection().getSchema();
  }

  private static Connection open(DataSource source) throws SQLException {
    return source.getConnection();
  }

  private static DataSource pool(int size) {
    HikariDataSource source = new HikariDataSource();
    source.setJdbcUrl("jdbc:h2:mem:");
    source.setMaximumPoolSize(size);
    source.setConnectionTimeout(600_000);
    return source;
  }
}
