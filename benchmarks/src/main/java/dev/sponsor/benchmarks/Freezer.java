package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Suspends processes and resumes them. A JVM that merely waits still compiles, collects and runs
 * its timers, and a contender that did more of that would slow its baseline and so look better.
 */
final class Freezer {
  /** Windows has no signals, and there the waiting JVMs stay awake. */
  private static final boolean WORKS = !System.getProperty("os.name").startsWith("Windows");

  /**
   * Java cannot send these signals, and a shell that stays is far quicker than a process for each.
   * Its last command leaves nothing suspended if the runner is killed.
   */
  private static final String SCRIPT =
      "while read -r signal; do kill -s \"$signal\" \"$@\"; echo; done; kill -s CONT \"$@\"";

  private final @Nullable Process shell;

  Freezer(Collection<ProcessHandle> processes) throws IOException {
    List<String> command = new ArrayList<>(List.of("sh", "-c", SCRIPT, "sh"));
    processes.forEach(process -> command.add(Long.toString(process.pid())));
    shell =
        WORKS && !processes.isEmpty()
            ? new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD).start()
            : null;
  }

  void freeze() throws IOException {
    send("STOP");
  }

  void thaw() throws IOException {
    send("CONT");
  }

  /** Resumes the processes for good. */
  void close() throws IOException, InterruptedException {
    if (shell != null) {
      shell.getOutputStream().close();
      shell.waitFor();
    }
  }

  private void send(String signal) throws IOException {
    if (shell != null) {
      shell.getOutputStream().write((signal + "\n").getBytes(UTF_8));
      shell.getOutputStream().flush();
      if (shell.getInputStream().read() < 0) {
        throw new IOException("the shell that sends " + signal + " has ended");
      }
    }
  }
}
