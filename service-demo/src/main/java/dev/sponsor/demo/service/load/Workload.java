package dev.sponsor.demo.service.load;

import java.util.Locale;

/** A server, with the urgent and the background requests that it is sent. */
public enum Workload {
  /** Checkouts beside exports. */
  POOL(Server.POOL, "Tomcat's pool"),
  /** Health probes beside more slow uploads than Tomcat has workers. */
  FULL_POOL(Server.POOL, "A full pool"),
  /** Checkouts beside exports. */
  VIRTUAL(Server.VIRTUAL, "Virtual threads"),
  /** Checkouts beside exports. */
  WEBFLUX(Server.WEBFLUX, "WebFlux");

  /** One export in this many runs as an {@code @Async} job. */
  private static final int EXPORTS_A_JOB = 4;

  private final Server server;
  private final String title;

  Workload(Server server, String title) {
    this.server = server;
    this.title = title;
  }

  /** Returns what runs its requests. */
  public Server server() {
    return server;
  }

  String title() {
    return title;
  }

  boolean needsVirtualThreads() {
    return server == Server.VIRTUAL;
  }

  boolean backgroundSleeps() {
    return this == FULL_POOL;
  }

  String urgentRequest(long serial) {
    return backgroundSleeps()
        ? "GET /actuator/health"
        : "POST /checkout?customer=" + serial * 31 + "&product=" + serial * 17;
  }

  String backgroundRequest(long serial) {
    if (backgroundSleeps()) {
      return "POST /export/partner";
    }
    return (serial % EXPORTS_A_JOB == 0 ? "GET /export/job" : "GET /export") + "?month=" + serial;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
