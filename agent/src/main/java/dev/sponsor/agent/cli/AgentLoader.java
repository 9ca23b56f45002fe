package dev.sponsor.agent.cli;

import com.sun.tools.attach.AgentInitializationException;
import com.sun.tools.attach.AgentLoadException;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import dev.sponsor.agent.Premain;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Has another JVM carry out a command, by loading this jar into it.
 *
 * <p>The agent's argument is three lines: the command, the path of a reply file, and the options.
 * The attach API carries no answer, so the agent writes that file before {@code agentmain} returns.
 */
final class AgentLoader {
  // Long enough to rewrite a large program's classes on a busy machine. The attach API itself
  // waits for ever, and the JVMs that people diagnose are the hung ones.
  private static final int PATIENCE_SECONDS = 120;

  // Of the jar's path and the argument together, unless both JDKs have the second attach protocol.
  private static final int LONGEST_REQUEST_BYTES = 1024;

  // What a JVM's loader of agents returns.
  private static final int LOADED = 0;
  private static final int BAD_JAR = 100;

  private AgentLoader() {}

  static AgentReply send(TargetProcess target, String command, String options)
      throws CommandException {
    return AgentReply.parse(target.pid(), read(target, ask(target, command, options)));
  }

  /** Has the command carried out, and returns the path by which this process reads the reply. */
  static Path ask(TargetProcess target, String command, String options) throws CommandException {
    Path jar = ownJar(target);
    try {
      Path replyFile = target.createPrivateFile();
      Path ourPath = target.fromOutside(replyFile);
      // At exit, so that Ctrl-C removes it too.
      ourPath.toFile().deleteOnExit();
      loadInTime(target, jar, String.join("\n", command, replyFile.toString(), options));
      return ourPath;
    } catch (IOException e) {
      throw CommandException.of("cannot get an answer from JVM " + target.pid(), e);
    }
  }

  static String read(TargetProcess target, Path reply) throws CommandException {
    return new String(readBytes(target, reply), StandardCharsets.UTF_8);
  }

  static byte[] readBytes(TargetProcess target, Path reply) throws CommandException {
    // The JVM's user owns the file, and this command may be run by root.
    try (InputStream in = Files.newInputStream(reply, LinkOption.NOFOLLOW_LINKS)) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw CommandException.of("cannot get an answer from JVM " + target.pid(), e);
    }
  }

  private static Path ownJar(TargetProcess target) throws CommandException {
    Path jar;
    try {
      jar = Path.of(AgentLoader.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new CommandException("cannot find the agent's jar: " + e.getMessage(), e);
    }
    if (jar.toString().contains("=")) {
      throw new CommandException("a JVM cannot load a jar whose path has \"=\"; move " + jar);
    }
    if (!target.sees(jar)) {
      throw new CommandException(
          "JVM %d cannot see %s; copy the jar into its container and run the command there"
              .formatted(target.pid(), jar));
    }
    return jar;
  }

  private static void loadInTime(TargetProcess target, Path jar, String argument)
      throws CommandException {
    FutureTask<Void> loading =
        new FutureTask<>(
            () -> {
              load(target, jar, argument);
              return null;
            });
    Thread loader = new Thread(loading, "sponsor-attach");
    loader.setDaemon(true);
    loader.start();
    try {
      loading.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof CommandException explained) {
        throw explained;
      }
      throw new CommandException("cannot attach to JVM " + target.pid() + ": " + e.getCause(), e);
    } catch (TimeoutException e) {
      throw new CommandException(
          "JVM %d has not answered in %d s; it may yet carry out the command"
              .formatted(target.pid(), PATIENCE_SECONDS),
          e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CommandException("interrupted while waiting for JVM " + target.pid(), e);
    }
  }

  private static void load(TargetProcess target, Path jar, String argument)
      throws CommandException {
    String name = "JVM " + target.pid();
    try {
      VirtualMachine jvm = VirtualMachine.attach(Long.toString(target.pid()));
      try {
        requireRelease(jvm, argument.startsWith(DiagnoseCommand.NAME + "\n"));
        loadAgent(jvm, jar, argument);
      } finally {
        jvm.detach();
      }
    } catch (AttachNotSupportedException e) {
      if (mentions(e, "does not support the attach mechanism")) {
        throw target.attachDisabled();
      }
      throw new CommandException("cannot attach to " + name + ": " + e.getMessage(), e);
    } catch (AgentLoadException e) {
      throw new CommandException(name + whyNotLoaded(e, jar), e);
    } catch (AgentInitializationException e) {
      throw new CommandException("the agent failed in " + name + "; see its standard error", e);
    } catch (IOException e) {
      throw CommandException.of("cannot attach to " + name, e);
    }
  }

  private static void requireRelease(VirtualMachine jvm, boolean diagnosing)
      throws IOException, CommandException {
    String jdk = jvm.getSystemProperties().getProperty("java.specification.version", "");
    boolean loadsJar = !jdk.matches("1\\.[0-7]");
    if (!Premain.supports(jdk) && !(diagnosing && loadsJar)) {
      throw new CommandException(
          "JVM %s runs on JDK %s, and the agent needs JDK %s%s"
              .formatted(
                  jvm.id(),
                  jdk,
                  Premain.releases(),
                  loadsJar ? "; only diagnose works there" : ""));
    }
  }

  private static void loadAgent(VirtualMachine jvm, Path jar, String argument)
      throws AgentLoadException, AgentInitializationException, IOException, CommandException {
    try {
      jvm.loadAgent(jar.toString(), argument);
    } catch (AgentLoadException e) {
      if (!isBareCode(e, LOADED)) {
        throw e;
      }
    } catch (IOException e) {
      // A JVM hangs up on a request that is too long, and gives no reason.
      if ((jar + "=" + argument).getBytes(StandardCharsets.UTF_8).length > LONGEST_REQUEST_BYTES) {
        throw new CommandException(
            ("JVM %s takes only %d bytes for the jar's path and the options;"
                    + " put the options in a file, and give config=FILE")
                .formatted(jvm.id(), LONGEST_REQUEST_BYTES),
            e);
      }
      throw e;
    }
  }

  private static String whyNotLoaded(AgentLoadException failure, Path jar) {
    if (mentions(failure, "EnableDynamicAgentLoading")) {
      return " has dynamic agent loading disabled;"
          + " restart it with -XX:+EnableDynamicAgentLoading, or with -javaagent";
    }
    if (mentions(failure, "Agent JAR not found") || isBareCode(failure, BAD_JAR)) {
      return " cannot read " + jar + "; put the jar where that JVM's user can";
    }
    if (mentions(failure, "java.instrument")) {
      return " has no java.instrument module, so it can load no agent; restart it with that module";
    }
    return " did not load the agent: " + failure.getMessage();
  }

  /** JDK 8 answers with a number alone, which the attach API of later ones takes for a failure. */
  static boolean isBareCode(AgentLoadException failure, int code) {
    return String.valueOf(failure.getMessage()).matches("(Failed to load agent library: )?" + code);
  }

  private static boolean mentions(Exception failure, String words) {
    return String.valueOf(failure.getMessage()).contains(words);
  }
}
