package dev.sponsor.demo.service.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The shop under the agent, with more requests in flight than connections or workers. */
class ServiceTest {
  private static final int RATE = 20;
  private static final Map<Server, ShopProcess> SHOPS = new EnumMap<>(Server.class);

  // Starting is most of the time, so all start at once.
  @BeforeAll
  static void start() throws IOException {
    String agent =
        "-javaagent:" + System.getProperty("agent.jar") + "=config=" + ShopProcess.rules();
    for (Server server : Server.values()) {
      SHOPS.put(
          server,
          new ShopProcess(Jdk.current(), server, List.of(agent, "-XX:TieredStopAtLevel=1")));
    }
    for (ShopProcess shop : SHOPS.values()) {
      shop.awaitReady();
    }
  }

  @AfterAll
  static void stop() throws IOException {
    for (ShopProcess shop : SHOPS.values()) {
      shop.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void servesEveryRequestAndReportsNothing(Workload workload) throws Exception {
    ShopProcess shop = SHOPS.get(workload.server());
    Load load = new Load(workload, RATE, workload.backgroundSleeps() ? 220 : 12);

    Slice slice = new Slices(shop, load).measure(0, 1, 0);

    List<String> log = shop.takeLog();
    assertThat(slice.failures()).as("failures; the log is %s", log).isZero();
    assertThat(slice.urgentMicros().getTotalCount()).isEqualTo(RATE);
    assertThat(slice.backgroundRequests()).isPositive();
    assertThat(log).noneMatch(line -> line.startsWith("[sponsor]"));
  }
}
