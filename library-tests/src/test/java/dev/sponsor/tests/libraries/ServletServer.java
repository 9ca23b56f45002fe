package dev.sponsor.tests.libraries;

import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executor;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.startup.Tomcat;
import org.apache.tomcat.util.net.SSLHostConfig;
import org.apache.tomcat.util.net.SSLHostConfigCertificate;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.springframework.util.FileSystemUtils;

/**
 * Tomcat or Jetty on loopback, with one servlet for every path.
 *
 * @param pool that of its workers
 */
record ServletServer(int port, Executor pool, AutoCloseable stopper) implements AutoCloseable {
  /** How many requests it serves at once. */
  static final int WORKERS = 4;

  /** What the servlet does. */
  interface Service {
    void serve(HttpServletRequest request, HttpServletResponse response) throws Exception;
  }

  /** Starts one. With no key it speaks plain HTTP. */
  interface Kind {
    ServletServer start(Service service, SelfSigned key) throws Exception;
  }

  static ServletServer tomcat(Service service, SelfSigned key) throws Exception {
    Path folder = Files.createTempDirectory("tomcat");
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(folder.toString());
    tomcat.setPort(0);
    Connector connector = tomcat.getConnector();
    connector.setProperty("address", "127.0.0.1");
    connector.setProperty("minSpareThreads", "1");
    connector.setProperty("maxThreads", Integer.toString(WORKERS));
    if (key != null) {
      SSLHostConfig host = new SSLHostConfig();
      var certificate = new SSLHostConfigCertificate(host, SSLHostConfigCertificate.Type.EC);
      certificate.setCertificateKeystoreFile(key.store().getPath());
      certificate.setCertificateKeystorePassword(SelfSigned.PASSWORD);
      host.addCertificate(certificate);
      connector.addSslHostConfig(host);
      connector.setProperty("SSLEnabled", "true");
    }
    Context context = tomcat.addContext("", null);
    ((StandardContext) context).setUnloadDelay(20);
    Tomcat.addServlet(context, "only", servlet(service)).setAsyncSupported(true);
    context.addServletMappingDecoded("/*", "only");
    tomcat.start();
    return new ServletServer(
        connector.getLocalPort(),
        connector.getProtocolHandler().getExecutor(),
        () -> {
          if (tomcat.getServer().getState().isAvailable()) {
            tomcat.stop();
            tomcat.destroy();
          }
          FileSystemUtils.deleteRecursively(folder);
        });
  }

  /** One whose selector may serve a request itself, and leave its place to a reserved thread. */
  static ServletServer roomyJetty(Service service, SelfSigned key) throws Exception {
    return jetty(service, key, new QueuedThreadPool());
  }

  static ServletServer jetty(Service service, SelfSigned key) throws Exception {
    // One accepts, and one selects.
    QueuedThreadPool pool = new QueuedThreadPool(WORKERS + 2, 1);
    pool.setReservedThreads(0);
    pool.setStopTimeout(1000);
    return jetty(service, key, pool);
  }

  private static ServletServer jetty(Service service, SelfSigned key, QueuedThreadPool pool)
      throws Exception {
    Server server = new Server(pool);
    SslContextFactory.Server tls = key == null ? null : new SslContextFactory.Server();
    if (tls != null) {
      tls.setKeyStorePath(key.store().getPath());
      tls.setKeyStorePassword(SelfSigned.PASSWORD);
    }
    ServerConnector connector = new ServerConnector(server, 1, 1, tls);
    connector.setHost("127.0.0.1");
    server.addConnector(connector);
    ServletContextHandler context = new ServletContextHandler();
    context.addServlet(servlet(service), "/*").setAsyncSupported(true);
    server.setHandler(context);
    server.start();
    return new ServletServer(connector.getLocalPort(), pool, server::stop);
  }

  static void answer(ServletResponse response, Object body) {
    try {
      response.setContentLength(body.toString().length());
      response.getWriter().print(body);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static HttpServlet servlet(Service service) {
    return new HttpServlet() {
      @Override
      protected void service(HttpServletRequest request, HttpServletResponse response) {
        try {
          service.serve(request, response);
        } catch (Exception e) {
          throw new IllegalStateException(e);
        }
      }
    };
  }

  @Override
  public void close() throws Exception {
    stopper.close();
  }
}
