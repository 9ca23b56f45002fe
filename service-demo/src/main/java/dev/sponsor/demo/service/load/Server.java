package dev.sponsor.demo.service.load;

import java.util.Locale;

/** What runs the shop's requests. */
public enum Server {
  /** Spring MVC on Tomcat's pool of platform threads. */
  POOL,
  /** Spring MVC on Tomcat, with a virtual thread for each request. */
  VIRTUAL,
  /** WebFlux on Netty. */
  WEBFLUX;

  /** Returns the Spring profile that selects it. */
  String profile() {
    return name().toLowerCase(Locale.ROOT);
  }
}
