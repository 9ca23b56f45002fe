package dev.sponsor.tests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.demo.service.load.Load;
import dev.sponsor.demo.service.load.Outcome;
import dev.sponsor.demo.service.load.ShopProcess;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Tomcat, HikariCP and H2 under the agent, with more exports in flight than connections. */
class ServiceTest {
  private static final Load LOAD = new Load(20, 6, 0, 2, 0);

  @ParameterizedTest
  @EnumSource
  void servesEveryRequestAndReportsNothing(ShopProcess.Threads threads) throws Exception {
    String agent = "-javaagent:" + Jvm.agentJar() + "=config=" + ShopProcess.rules();
    try (ShopProcess shop = ShopProcess.start(threads, List.of(agent, "-XX:TieredStopAtLevel=1"))) {
      Outcome outcome = shop.measure(LOAD);

      assertThat(outcome.failures()).as("failures; the log is %s", shop.log()).isZero();
      assertThat(outcome.checkouts()).isEqualTo((long) LOAD.rate() * LOAD.seconds());
      assertThat(shop.log()).noneMatch(line -> line.startsWith("[sponsor]"));
    }
  }
}
