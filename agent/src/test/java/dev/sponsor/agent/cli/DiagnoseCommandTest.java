package dev.sponsor.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.tools.attach.AgentLoadException;
import org.junit.jupiter.api.Test;

class DiagnoseCommandTest {
  @Test
  void aJvmsOwnDiagnosisIsPassedOn() throws CommandException {
    assertThat(DiagnoseCommand.explain(7, "hazards\na".getBytes(UTF_8)))
        .isEqualTo(new AgentReply(true, "a"));
  }

  @Test
  void aDumpThatIsCutShortIsAnError() {
    assertThatThrownBy(() -> DiagnoseCommand.explain(7, "dump\n".getBytes(UTF_8)))
        .isInstanceOf(CommandException.class)
        .hasMessageContaining("JVM 7 is cut short");
  }

  @Test
  void jdk8sSuccessIsKnownInTheWordsOfEitherAttachApi() {
    assertThat(meansLoaded("0")).isTrue();
    assertThat(meansLoaded("Failed to load agent library: 0")).isTrue();
    assertThat(meansLoaded("Failed to load agent library: 100")).isFalse();
  }

  private static boolean meansLoaded(String message) {
    return AgentLoader.isBareCode(new AgentLoadException(message), 0);
  }
}
