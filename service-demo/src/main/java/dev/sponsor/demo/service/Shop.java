package dev.sponsor.demo.service;

import java.io.IOException;
import java.io.OutputStream;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.scheduling.annotation.EnableAsync;

/** Serves the shop on a free loopback port, which it prints, until standard input ends. */
@SpringBootApplication(proxyBeanMethods = false)
@EnableAsync
public final class Shop {
  private Shop() {}

  /** Takes Spring Boot's arguments, such as {@code --spring.profiles.active=webflux}. */
  public static void main(String[] args) throws IOException {
    try (ConfigurableApplicationContext context = SpringApplication.run(Shop.class, args)) {
      System.out.println(context.getEnvironment().getRequiredProperty("local.server.port"));
      System.in.transferTo(OutputStream.nullOutputStream());
    }
  }
}
