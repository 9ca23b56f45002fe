package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.analysis.CoverageBuilder;
import org.jacoco.core.analysis.IClassCoverage;
import org.jacoco.core.tools.ExecFileLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;

/** The agent works beside other agents, beside itself, and under another name. */
@Execution(CONCURRENT)
class OtherAgentsTest {
  private static final String SPONSOR = "-javaagent:" + Jvm.agentJar();

  @TempDir Path directory;

  @ParameterizedTest(name = "Sponsor first: {0}")
  @ValueSource(booleans = {true, false})
  void withJacocoAndMockito(boolean sponsorFirst) throws IOException {
    Path coverage = directory.resolve("jacoco.exec");
    String jacoco =
        "-javaagent:%s=includes=dev.sponsor.*,destfile=%s"
            .formatted(Jars.library("org.jacoco.agent-runtime"), coverage);
    String mockito = "-javaagent:" + Jars.locationOf(Mockito.class);
    Jvm jvm =
        sponsorFirst
            ? Jvm.withoutAgent().flags(SPONSOR, jacoco, mockito)
            : Jvm.withoutAgent().flags(mockito, jacoco, SPONSOR);

    Jvm.Result result = jvm.quick().main(Mocking.class).run().assertSuccess().assertSilent();

    assertThat(result.stdout().lines())
        .containsExactly(Guest.REWRITTEN, "stubbed", Guest.REWRITTEN, Guest.REWRITTEN);
    // JaCoCo knows a class by a checksum of the bytes that it was given.
    IClassCoverage guest = coverageOfGuest(coverage);
    assertThat(guest.isNoMatch()).isFalse();
    assertThat(guest.getLineCounter().getCoveredCount()).isPositive();
  }

  @Test
  void underAnotherName() throws IOException {
    Path renamed = Files.copy(Jvm.agentJar(), directory.resolve("some other name.jar"));

    Jvm.Result result =
        Jvm.withoutAgent()
            .onlyClassPath(Jars.locationOf(Guest.class))
            .flags("-javaagent:" + renamed)
            .main(Guest.class)
            .run()
            .assertSuccess();

    assertThat(result.stdout().lines()).endsWith(Guest.REWRITTEN);
    assertThat(result.stderr()).isEmpty();
  }

  @Test
  void givenTwice() {
    Jvm.Result result =
        Jvm.withAgent().env("JAVA_TOOL_OPTIONS", SPONSOR).main(Guest.class).run().assertSuccess();

    assertThat(result.stdout().lines()).endsWith(Guest.REWRITTEN);
    assertThat(result.stderr()).contains("Picked up JAVA_TOOL_OPTIONS").doesNotContain("Exception");
  }

  private static IClassCoverage coverageOfGuest(Path file) throws IOException {
    ExecFileLoader data = new ExecFileLoader();
    data.load(file.toFile());
    CoverageBuilder coverage = new CoverageBuilder();
    new Analyzer(data.getExecutionDataStore(), coverage)
        .analyzeClass(Jars.bytesOf(Guest.class), Guest.class.getName());
    return coverage.getClasses().iterator().next();
  }

  /** To mock a final class, Mockito retransforms it. */
  static final class Mocking {
    @SuppressWarnings("DirectInvocationOnMock") // Whether the mock works is the point.
    public static void main(String[] args) throws Exception {
      System.out.println(new Guest().priorities());
      Guest mock = Mockito.mock(Guest.class);
      Mockito.when(mock.priorities()).thenReturn("stubbed");
      System.out.println(mock.priorities());
      System.out.println(Mockito.spy(new Guest()).priorities());
      System.out.println(new Guest().priorities());
    }
  }
}
