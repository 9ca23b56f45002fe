package dev.sponsor.demo.service;

import com.zaxxer.hikari.HikariDataSource;
import jakarta.servlet.http.HttpServlet;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.sql.SQLException;
import java.util.Set;
import org.apache.catalina.Context;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.startup.Tomcat;

/** Serves the shop on a free loopback port, which it prints, until standard input ends. */
public final class Shop {
  private Shop() {}

  /** Takes {@code pool} or {@code virtual}, and a directory for Tomcat's scratch files. */
  public static void main(String[] args) throws IOException, LifecycleException, SQLException {
    if (args.length != 2 || !Set.of("pool", "virtual").contains(args[0])) {
      System.err.println("usage: Shop pool|virtual SCRATCH_DIRECTORY");
      System.exit(2);
    }
    try (HikariDataSource database = Database.open()) {
      Tomcat tomcat = new Tomcat();
      tomcat.setSilent(true);
      tomcat.setBaseDir(args[1]);
      Connector connector = connector(args[0].equals("virtual"));
      tomcat.setConnector(connector);

      PriceList prices = new PriceList();
      Context context = tomcat.addContext("", null);
      serve(context, "/checkout", new CheckoutServlet(database, prices));
      serve(context, "/export", new ExportServlet(database, prices));
      serve(context, "/status", new StatusServlet());

      tomcat.start();
      System.out.println(connector.getLocalPort());
      System.in.transferTo(OutputStream.nullOutputStream());
      connector.stop();
    }
    // Tomcat's utility threads would keep the JVM alive.
    System.exit(0);
  }

  private static Connector connector(boolean virtualThreads) {
    Connector connector = new Connector();
    connector.setPort(0);
    connector.setThrowOnFailure(true);
    connector.setProperty("address", InetAddress.getLoopbackAddress().getHostAddress());
    connector.setProperty("useVirtualThreads", Boolean.toString(virtualThreads));
    connector.setProperty("maxKeepAliveRequests", "-1");
    connector.setProperty("acceptCount", "512");
    return connector;
  }

  private static void serve(Context context, String path, HttpServlet servlet) {
    String name = path.substring(1);
    Tomcat.addServlet(context, name, servlet);
    context.addServletMapping(path, name);
  }
}
