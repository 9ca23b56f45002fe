package dev.sponsor.demo.paper;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Runs the five examples with and without sponsorship, each way in a new JVM, and tabulates. */
public final class PaperTable {
  private static final String ROW = "%-30s %-22s %-15s %s%n";

  private PaperTable() {}

  /** The one optional argument is the agent's jar. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Path agent = Path.of(args.length == 0 ? "agent/target/sponsor-agent.jar" : args[0]);
    if (args.length > 1 || !Files.isRegularFile(agent)) {
      System.err.println("Usage: PaperTable [AGENT_JAR], after building " + agent);
      System.exit(2);
    }
    List<String> unsponsored = runExamples(agent, "priority");
    List<String> sponsored = runExamples(agent, "inherit");
    System.out.printf(ROW, "example", "fault", "mode=priority", "mode=inherit");
    for (Example example : Example.values()) {
      for (Fault fault : Fault.values()) {
        System.out.printf(
            ROW,
            example.title(),
            fault.title(),
            cell(unsponsored, example, fault),
            cell(sponsored, example, fault));
      }
    }
  }

  private static List<String> runExamples(Path agent, String mode)
      throws IOException, InterruptedException {
    // The reserve would let starved tasks creep on, and turn a clear order into a matter of speed.
    Process jvm =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-javaagent:" + agent + "=reserve=0%,mode=" + mode,
                "-cp",
                System.getProperty("java.class.path"),
                Example.class.getName())
            .redirectErrorStream(true)
            .start();
    String output = new String(jvm.getInputStream().readAllBytes(), UTF_8);
    if (jvm.waitFor() != 0) {
      throw new IOException("the examples failed under mode=" + mode + ":\n" + output);
    }
    return output.lines().toList();
  }

  private static String cell(List<String> output, Example example, Fault fault) throws IOException {
    if (output.contains(example.verdict(fault, true))) {
      return "occurs";
    }
    if (output.contains(example.verdict(fault, false))) {
      return "no";
    }
    throw new IOException("no verdict on " + example.title() + " in " + output);
  }
}
