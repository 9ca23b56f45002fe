package dev.sponsor.agent.cli;

import java.util.stream.Collectors;

/**
 * What the agent in another JVM answered.
 *
 * @param hazards whether it found any
 * @param text what to show the user
 */
record AgentReply(boolean hazards, String text) {
  /**
   * Reads a reply file: a first line of {@code ok}, {@code hazards} or {@code error}, then text.
   *
   * @throws CommandException if it is an error, or no reply at all
   */
  static AgentReply parse(long pid, String content) throws CommandException {
    String status = content.lines().findFirst().orElse("");
    String text = content.lines().skip(1).collect(Collectors.joining("\n"));
    return switch (status) {
      case "ok" -> new AgentReply(false, text);
      case "hazards" -> new AgentReply(true, text);
      case "error" ->
          throw new CommandException(text.strip().replace("[sponsor] ", "").replace('\n', ' '));
      default ->
          throw new CommandException(
              "JVM " + pid + " loaded the agent but gave no answer; see its standard error");
    };
  }
}
