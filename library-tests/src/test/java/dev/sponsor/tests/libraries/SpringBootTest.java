package dev.sponsor.tests.libraries;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Needs;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Execution;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

@Execution(CONCURRENT)
class SpringBootTest {
  @TestFactory
  Stream<DynamicNode> services() {
    return Versions.run(
        Services.class,
        "method.*SpringBootTest$Shop#urgent*=9",
        "method.*SpringBootTest$Jobs#nightly=2",
        "request./low/*=2");
  }

  @EnableAsync
  @EnableScheduling
  static class Jobs {
    private final CompletableFuture<Integer> nightly = new CompletableFuture<>();
    private final CompletableFuture<Integer> next = new CompletableFuture<>();

    /** The priorities of the job with a rule, and of another after it. */
    public List<Integer> scheduled() {
      return List.of(nightly.join(), next.join());
    }

    @Async
    public CompletableFuture<String> rebuild() {
      return CompletableFuture.completedFuture("" + Probe.priority());
    }

    @Scheduled(fixedDelay = 20)
    public void nightly() {
      nightly.complete(Probe.priority());
    }

    @Scheduled(fixedDelay = 20)
    public void next() {
      if (nightly.isDone()) {
        next.complete(Probe.priority());
      }
    }
  }

  @EnableAutoConfiguration
  @RestController
  static class Shop {
    private final Jobs jobs;

    Shop(Jobs jobs) {
      this.jobs = jobs;
    }

    @GetMapping("/urgent/async")
    CompletableFuture<String> urgentAsync() {
      return jobs.rebuild();
    }

    @GetMapping({"/low/async", "/normal/async"})
    CompletableFuture<String> async() {
      return jobs.rebuild();
    }

    @GetMapping("/urgent/mono")
    Mono<String> urgentMono() {
      return mono();
    }

    @GetMapping({"/low/mono", "/normal/mono"})
    Mono<String> mono() {
      return Mono.delay(Duration.ofMillis(1))
          .publishOn(Schedulers.boundedElastic())
          .map(unused -> "" + Probe.priority());
    }
  }

  static final class Services {
    @Timeout(60)
    static void mvc() throws Exception {
      assertService(WebApplicationType.SERVLET, false);
    }

    @Timeout(60)
    @Needs(VIRTUAL_THREADS)
    static void mvcOnVirtualThreads() throws Exception {
      assertService(WebApplicationType.SERVLET, true);
    }

    @Timeout(60)
    static void webFlux() throws Exception {
      assertService(WebApplicationType.REACTIVE, false);
    }

    private static void assertService(WebApplicationType type, boolean virtual) throws Exception {
      SpringApplication application = new SpringApplication(Shop.class, Jobs.class);
      application.setWebApplicationType(type);
      try (ConfigurableApplicationContext context =
          application.run(
              "--server.address=127.0.0.1",
              "--server.port=0",
              "--server.shutdown=immediate",
              "--spring.threads.virtual.enabled=" + virtual)) {
        int port = context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
        for (String work : List.of("async", "mono")) {
          assertThat(HttpConnection.get(port, "/low/" + work)).as(work).isEqualTo("2");
          assertThat(HttpConnection.get(port, "/urgent/" + work)).as(work).isEqualTo("9");
          assertThat(HttpConnection.get(port, "/normal/" + work)).as(work).isEqualTo("5");
        }
        assertThat(context.getBean(Jobs.class).scheduled()).containsExactly(2, 5);
      }
    }
  }
}
