package dev.sponsor.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class AgentReplyTest {
  @Test
  void theFirstLineSaysWhetherThereAreHazards() throws CommandException {
    assertThat(AgentReply.parse(7, "ok\n")).isEqualTo(new AgentReply(false, ""));
    assertThat(AgentReply.parse(7, "hazards\r\na\r\n  b\r\n"))
        .isEqualTo(new AgentReply(true, "a\n  b"));
  }

  @Test
  void anErrorBecomesOneLine() {
    assertThatThrownBy(() -> AgentReply.parse(7, "error\n[sponsor] already\ninstalled\n"))
        .hasMessage("already installed");
  }

  @Test
  void silenceIsNotSuccess() {
    assertThatThrownBy(() -> AgentReply.parse(7, ""))
        .hasMessageContaining("JVM 7 loaded the agent but");
  }
}
