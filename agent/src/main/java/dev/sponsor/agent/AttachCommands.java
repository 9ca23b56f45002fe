package dev.sponsor.agent;

import dev.sponsor.agent.diagnose.Diagnosis;
import dev.sponsor.agent.live.LiveSettings;
import dev.sponsor.agent.options.OptionException;
import dev.sponsor.agent.profile.Profiler;
import dev.sponsor.agent.profile.TopScreen;
import dev.sponsor.jdk.Faults;
import dev.sponsor.jdk.JdkRelease;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.report.CurrentReport;
import dev.sponsor.report.ReportJson;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries out a command in a JVM that has loaded the jar while it runs.
 *
 * <p>From the command line, the argument is three lines: the command, the path of a reply file, and
 * the options. From another tool, such as {@code jcmd}, it is {@code diagnose} or just the options,
 * and the answer goes to standard error.
 */
public final class AttachCommands {
  private static final String DIAGNOSE = "diagnose";
  private static final String ATTACH = "attach";
  private static final String TOP = "top";
  private static final String REPORT = "report";

  private enum Status {
    OK,
    HAZARDS,
    ERROR
  }

  private record Response(Status status, List<String> lines) {}

  /**
   * Writes a new picture to the reply file each second, for so many, or until the file has gone.
   */
  private static final class TopFeed extends OwnThread {
    private final Path file;
    private final int seconds;

    TopFeed(Path file, int seconds) {
      super("sponsor-top");
      this.file = file;
      this.seconds = seconds;
    }

    @Override
    public void run() {
      try {
        for (int i = 0; i < seconds; i++) {
          nap(TimeUnit.SECONDS.toNanos(1));
          write(file, new Response(Status.OK, top()));
        }
      } catch (IOException ignored) {
        // The command has ended.
      } catch (Throwable e) {
        Faults.report(e);
      }
    }
  }

  private AttachCommands() {}

  /** Called by {@code agentmain}. Nothing that goes wrong here ends the JVM. */
  public static void serve(@Nullable String argument, Instrumentation tools) {
    String text = Objects.requireNonNullElse(argument, "");
    String[] request = text.split("\n", 3);
    if (request.length == 3) {
      Path file = Path.of(request[1]);
      Response answer = answer(request[0], request[2], tools);
      reply(file, answer);
      if (request[0].equals(TOP) && !request[2].isEmpty() && answer.status() == Status.OK) {
        new TopFeed(file, Integer.parseInt(request[2])).start();
      }
    } else {
      List<String> lines = answer(text.equals(DIAGNOSE) ? DIAGNOSE : ATTACH, text, tools).lines();
      StandardError.print(lines.get(0), lines.stream().skip(1).toArray(String[]::new));
    }
  }

  private static Response answer(String command, String options, Instrumentation tools) {
    String obstacle = JdkRelease.RUNNING.obstacle();
    if (obstacle != null && !Startup.isInstalled()) {
      return error(obstacle);
    }
    try {
      return switch (command) {
        case DIAGNOSE -> diagnose(tools);
        case ATTACH -> attach(options, tools);
        case TOP -> afterMeasuring(Duration.ofSeconds(2), AttachCommands::top);
        case REPORT ->
            afterMeasuring(
                Duration.ofSeconds(5),
                () -> ReportJson.write(CurrentReport.take()).lines().toList());
        default -> error("the agent in this JVM does not know the command \"" + command + '"');
      };
    } catch (OptionException e) {
      return error(String.valueOf(e.getMessage()));
    } catch (TimeoutException e) {
      return error("cannot diagnose this JVM: " + e.getMessage());
    } catch (InterruptedException e) {
      return error("cannot " + command + ": the program interrupted the agent");
    } catch (ClassNotFoundException
        | UnmodifiableClassException
        | RuntimeException
        | LinkageError
        | VirtualMachineError e) {
      return error("cannot " + command + ": " + Objects.requireNonNullElse(e.getCause(), e));
    }
  }

  private static Response diagnose(Instrumentation tools)
      throws InterruptedException, TimeoutException {
    Diagnosis diagnosis = Diagnosis.of(tools, Startup.isInstalled(), BootClasses.bridge());
    return new Response(diagnosis.hazards() ? Status.HAZARDS : Status.OK, diagnosis.lines());
  }

  private static Response attach(String options, Instrumentation tools)
      throws OptionException, ClassNotFoundException, UnmodifiableClassException {
    LiveSettings live = Startup.liveSettings();
    if (live != null) {
      List<String> lines = live.reload(options);
      lines.forEach(line -> StandardError.print("attach: " + line));
      return new Response(
          Status.OK,
          lines.isEmpty() ? List.of("nothing changed: those options are in force") : lines);
    }
    return new Response(Status.OK, LateStartup.install(options, tools));
  }

  /** Requests and jobs are measured only from the first time that somebody asks. */
  private static Response afterMeasuring(Duration least, Supplier<List<String>> lines)
      throws InterruptedException {
    if (!Startup.isInstalled()) {
      return error(
          "this JVM has no agent; start it with -javaagent, or run: attach "
              + ProcessHandle.current().pid());
    }
    TimeUnit.NANOSECONDS.sleep(least.minus(Profiler.instance().age()).toNanos());
    return new Response(Status.OK, lines.get());
  }

  private static Response error(String message) {
    return new Response(Status.ERROR, List.of(message));
  }

  private static void reply(Path file, Response answer) {
    try {
      write(file, answer);
    } catch (IOException e) {
      StandardError.print("cannot answer the command line: " + e);
    }
  }

  private static void write(Path file, Response answer) throws IOException {
    StringBuilder text = new StringBuilder(answer.status().name().toLowerCase(Locale.ROOT));
    for (String line : answer.lines()) {
      text.append('\n');
      // A thread's name must not start a line, command the terminal or be half a character.
      for (int letter : line.codePoints().toArray()) {
        if (Character.isISOControl(letter) || Character.getType(letter) == Character.SURROGATE) {
          text.append("\\u%04x".formatted(letter));
        } else {
          text.appendCodePoint(letter);
        }
      }
    }
    // The command has made the file. If it has given up and removed it, none is left behind.
    Files.writeString(
        file,
        text,
        StandardOpenOption.WRITE,
        StandardOpenOption.TRUNCATE_EXISTING,
        LinkOption.NOFOLLOW_LINKS);
  }

  private static List<String> top() {
    LiveSettings live = Startup.liveSettings();
    return TopScreen.lines(live == null ? null : live.refusal());
  }
}
