package dev.sponsor.tests.differential;

import java.io.PrintWriter;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTimeoutException;
import java.util.concurrent.TimeUnit;
import java.util.logging.Logger;
import javax.sql.DataSource;

/**
 * A connection pool that only polls a queue, so that the JDK specifies what it does. Unlike a real
 * pool it has no threads, and each caller has its own time-out.
 */
final class QueueDataSource implements DataSource {
  private final IdleConnections idle;

  @SuppressWarnings("ThreadLocalUsage") // Its threads end with the step.
  private final ThreadLocal<Long> timeOutMicros = ThreadLocal.withInitial(() -> 0L);

  QueueDataSource(IdleConnections idle, int size) {
    this.idle = idle;
    for (int i = 0; i < size; i++) {
      idle.add(newConnection());
    }
  }

  Connection borrow(long micros) throws SQLException {
    timeOutMicros.set(micros);
    return getConnection();
  }

  @Override
  public Connection getConnection() throws SQLException {
    try {
      Connection connection = idle.poll(TimeUnit.MICROSECONDS.toNanos(timeOutMicros.get()));
      if (connection == null) {
        throw new SQLTimeoutException();
      }
      return connection;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SQLException(e);
    }
  }

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public PrintWriter getLogWriter() throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public void setLogWriter(PrintWriter writer) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public int getLoginTimeout() throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public void setLoginTimeout(int seconds) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return false;
  }

  private Connection newConnection() {
    return (Connection)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Connection.class},
            (connection, method, arguments) -> {
              if (!method.getName().equals("close")) {
                throw new UnsupportedOperationException(method.getName());
              }
              idle.add((Connection) connection);
              return null;
            });
  }
}
