package dev.sponsor.agent.cli;

import dev.sponsor.agent.options.OptionException;
import dev.sponsor.agent.options.Options;
import dev.sponsor.jdk.StandardError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line: its commands, its help and its exit codes. */
@Command(
    name = "sponsor-agent.jar",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    synopsisHeading = "Usage: java -jar ",
    synopsisSubcommandLabel = "COMMAND",
    description = {
      "Priorities and priority inheritance for unmodified Java programs.",
      "To start a program with the agent:",
      "  java -javaagent:sponsor-agent.jar[=key=value,...] -jar app.jar%n"
    },
    commandListHeading = "%nCommands:%n",
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:Done.", "1:diagnose found a hazard.", "2:The command failed."})
public final class CommandLineTool {
  private static final int DONE = 0;
  private static final int HAZARDS = 1;
  private static final int FAILED = 2;

  private CommandLineTool() {}

  /** Runs one command, and returns the exit code. */
  public static int run(String[] args) {
    CommandLine line = new CommandLine(new CommandLineTool());
    String version = CommandLineTool.class.getPackage().getImplementationVersion();
    String versionLine = "Sponsor " + Objects.requireNonNullElse(version, "unknown");
    line.getCommandSpec().version(versionLine);
    line.getSubcommands().values().forEach(each -> each.getCommandSpec().version(versionLine));
    if (args.length == 0) {
      line.usage(line.getErr());
      return FAILED;
    }
    return line.setExpandAtFiles(false)
        .registerConverter(long.class, CommandLineTool::processId)
        .registerConverter(Long.class, CommandLineTool::processId)
        .setParameterExceptionHandler((mistake, words) -> explain(mistake))
        .setExecutionExceptionHandler((failure, command, parsed) -> explain(failure))
        .setExitCodeExceptionMapper(failure -> FAILED)
        .execute(args);
  }

  @Command(
      name = "report",
      description = "Write the HTML page of a running JVM, or of a JSON report.")
  int report(
      @Parameters(
              arity = "0..1",
              paramLabel = "PID|FILE.json",
              description = "A JVM with the agent, or what report=FILE.json wrote.")
          @Nullable Path source,
      @Option(
              names = {"-o", "--output"},
              paramLabel = "FILE.html",
              description =
                  "Where to write the page. By default, sponsor-PID.html or beside the report.")
          @Nullable Path output)
      throws CommandException {
    if (source == null) {
      return listJvms("report");
    } else if (Files.exists(source) || !source.toString().matches("\\d{1,10}")) {
      System.out.println(ReportCommand.writePage(source, output));
    } else {
      String json = send(processId(source.toString()), "report", "").text();
      System.out.println(
          ReportCommand.writePage(
              json, output != null ? output : Path.of("sponsor-" + source + ".html")));
    }
    return DONE;
  }

  @Command(
      name = "top",
      description = "Show a running JVM's entry points, priorities and hazards, live.")
  int top(
      @Parameters(arity = "0..1", paramLabel = "PID", description = "A JVM with the agent.")
          @Nullable Long pid)
      throws CommandException, InterruptedException {
    if (pid == null) {
      return listJvms("top");
    } else if (!TopCommand.hasTerminal()) {
      return print(send(pid, "top", ""));
    }
    TopCommand.show(target(pid));
    return DONE;
  }

  @Command(name = "diagnose", description = "Print a running JVM's wait-for graph and hazards.")
  int diagnose(
      @Parameters(
              arity = "0..1",
              paramLabel = "PID",
              description = "The JVM's process id. It needs no agent.")
          @Nullable Long pid)
      throws CommandException {
    return pid == null ? listJvms("diagnose") : print(DiagnoseCommand.run(target(pid)));
  }

  @Command(
      name = "attach",
      description = "Install the agent in a running JVM, or change its options.")
  int attach(
      @Parameters(index = "0", paramLabel = "PID", description = "The JVM's process id.") long pid,
      @Parameters(
              index = "1..*",
              arity = "0..*",
              paramLabel = "KEY=VALUE",
              description = "The options of -javaagent, separated by commas or spaces.")
          @Nullable List<String> options)
      throws CommandException, OptionException {
    String argument = options == null ? "" : String.join(",", options);
    return print(send(pid, "attach", Options.forAnotherJvm(argument)));
  }

  private static long processId(String text) {
    try {
      return Long.parseLong(text);
    } catch (NumberFormatException e) {
      throw new TypeConversionException('"' + text + "\" is not a process id, as jps prints them");
    }
  }

  private static AgentReply send(long pid, String command, String options) throws CommandException {
    TargetProcess target = target(pid);
    return AgentLoader.send(target, command, options);
  }

  private static TargetProcess target(long pid) throws CommandException {
    requireAttachModule();
    return TargetProcess.find(pid);
  }

  private static int listJvms(String command) throws CommandException {
    requireAttachModule();
    List<String> jvms = RunningJvms.lines();
    jvms.forEach(System.out::println);
    throw new CommandException(
        command
            + " needs the id of a JVM"
            + (jvms.isEmpty()
                ? ", and none of this user's is running"
                : ", such as one of those listed"));
  }

  /** Asked before any class that uses it is touched, since that cannot be linked without it. */
  private static void requireAttachModule() throws CommandException {
    if (ModuleLayer.boot().findModule("jdk.attach").isEmpty()) {
      throw new CommandException(
          "this Java runtime has no jdk.attach module; run the command with a full JDK");
    }
  }

  private static int print(AgentReply reply) {
    reply.text().lines().forEach(System.out::println);
    return reply.hazards() ? HAZARDS : DONE;
  }

  private static int explain(ParameterException mistake) {
    String way = "see --help";
    if (mistake instanceof UnmatchedArgumentException unmatched
        && !unmatched.getSuggestions().isEmpty()) {
      way = "the nearest is \"" + unmatched.getSuggestions().get(0) + '"';
    }
    StandardError.print(mistake.getMessage() + "; " + way);
    return FAILED;
  }

  private static int explain(Exception failure) throws Exception {
    if (failure instanceof CommandException || failure instanceof OptionException) {
      StandardError.print(String.valueOf(failure.getMessage()));
      return FAILED;
    }
    throw failure;
  }
}
