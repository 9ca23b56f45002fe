package dev.sponsor.agent.cli;

import dev.sponsor.agent.fallback.FallbackDiagnosis;
import java.io.IOException;
import java.nio.charset.StandardCharsets;

/** Asks a JVM for its diagnosis. One that the agent does not know gives a dump to explain here. */
final class DiagnoseCommand {
  static final String NAME = "diagnose";

  private DiagnoseCommand() {}

  static AgentReply run(TargetProcess target) throws CommandException {
    return explain(target.pid(), AgentLoader.readBytes(target, AgentLoader.ask(target, NAME, "")));
  }

  static AgentReply explain(long pid, byte[] reply) throws CommandException {
    if (!FallbackDiagnosis.isDump(reply)) {
      return AgentReply.parse(pid, new String(reply, StandardCharsets.UTF_8));
    }
    try {
      FallbackDiagnosis diagnosis = FallbackDiagnosis.of(reply);
      return new AgentReply(diagnosis.hazards(), String.join("\n", diagnosis.lines()));
    } catch (IOException e) {
      throw new CommandException(
          "the answer of JVM " + pid + " is cut short or damaged; see that its /tmp has room", e);
    }
  }
}
