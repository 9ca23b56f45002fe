package dev.sponsor.demo.service;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.management.ManagementFactory;

/**
 * {@code GET /status}: the JIT's milliseconds so far, the bytes of heap in use and the number of
 * platform threads, separated by spaces. With {@code ?gc} it collects garbage first.
 */
final class StatusServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    if (request.getParameter("gc") != null) {
      ManagementFactory.getMemoryMXBean().gc();
    }
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    long compiling = ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
    int threads = ManagementFactory.getThreadMXBean().getThreadCount();
    response.setContentType("text/plain");
    response.getWriter().print(compiling + " " + heap + " " + threads);
  }
}
