package dev.sponsor.tests.retention;

import static dev.sponsor.tests.retention.Bursts.MANY;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;

/** Connections of a data source, and of a thread, that outlive them. */
final class ConnectionBursts {
  private ConnectionBursts() {}

  static void connectionsClosed(Bursts bursts) throws Exception {
    DataSource source = source();
    bursts.check(
        MANY,
        size -> {
          List<Connection> connections = new ArrayList<>();
          for (int i = 0; i < size; i++) {
            connections.add(source.getConnection());
          }
          for (Connection connection : connections) {
            connection.close();
          }
        });
  }

  static void connectionsNeverClosed(Bursts bursts) throws Exception {
    DataSource source = source();
    bursts.checkEach(MANY, source::getConnection);
  }

  private static DataSource source() {
    return mock(DataSource.class, (source, method, arguments) -> connection());
  }

  private static Connection connection() {
    return mock(Connection.class, (connection, method, arguments) -> null);
  }

  private static <T> T mock(Class<T> type, InvocationHandler answer) {
    ClassLoader loader = ConnectionBursts.class.getClassLoader();
    return type.cast(Proxy.newProxyInstance(loader, new Class<?>[] {type}, answer));
  }
}
