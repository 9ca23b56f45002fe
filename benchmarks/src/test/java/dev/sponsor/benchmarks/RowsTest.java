package dev.sponsor.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Which threads each row runs on, with and without virtual threads in the JDK. */
class RowsTest {
  @Test
  void wholeProgramsRunOnVirtualThreadsWhereThereAreAny() throws IOException {
    assertThat(names(25, Kind.VIRTUAL))
        .contains("h2/virtual", "json/virtual", "service/virtual", "idle");
    assertThat(names(25, Kind.PLATFORM)).doesNotContain("h2/platform", "service/platform");
  }

  @Test
  void wholeProgramsAndStartUpDoWithoutThem() throws IOException {
    assertThat(names(17, Kind.PLATFORM))
        .contains("h2/platform", "json/platform", "service/platform")
        .contains("groovy/platform", "kotlin/platform", "scala/platform")
        .contains("start-hello", "start-service", "idle")
        .noneMatch(name -> name.endsWith("/virtual"))
        .doesNotHaveDuplicates();
  }

  @Test
  void rowsAboutVirtualThreadsStillNeedThem() throws IOException {
    assertThat(names(17, Kind.VIRTUAL))
        .contains("spawn/virtual", "hand-off/virtual", "semaphore/virtual")
        .contains("thread-tree", "parked-memory", "growth-chain")
        .noneMatch(name -> name.endsWith("/platform"));
  }

  private static List<String> names(int feature, Kind kind) throws IOException {
    Jdk jdk = new Jdk(Path.of("jdk"), Integer.toString(feature), feature);
    Agents agents = new Agents(Path.of("agent.jar"), List.of(), List.of());
    return Bench.allRows(jdk, agents, Effort.SMOKE).stream()
        .filter(row -> row.kind() == kind)
        .map(Row::name)
        .toList();
  }
}
