package dev.sponsor.tests;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** A forked JVM. Its output goes to files, so it never blocks on a full pipe. */
public final class RunningJvm implements AutoCloseable {
  private static final int JCMD_SECONDS = 10;

  private final Process process;
  private final Jdk jdk;
  private final Duration timeout;
  private final Path scratch;

  RunningJvm(ProcessBuilder builder, Jdk jdk, Duration timeout) {
    this.jdk = jdk;
    this.timeout = timeout;
    try {
      scratch = Files.createTempDirectory("sponsor-jvm");
      builder.redirectOutput(scratch.resolve("stdout").toFile());
      builder.redirectError(scratch.resolve("stderr").toFile());
      process = builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The process id. */
  public long pid() {
    return process.pid();
  }

  /** Whether the JVM still runs. */
  public boolean isAlive() {
    return process.isAlive();
  }

  /** Standard output so far. */
  public String stdout() {
    return read("stdout");
  }

  /** Standard error so far. */
  public String stderr() {
    return read("stderr");
  }

  /** Writes a line to standard input. */
  public void send(String line) {
    try {
      process.getOutputStream().write((line + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw new AssertionError("The JVM takes no input\n" + output(), e);
    }
  }

  /** Waits until standard output contains the text, and returns all of it. */
  public String awaitStdout(String text) {
    await('"' + text + "\" on standard output", timeout, () -> stdout().contains(text));
    return stdout();
  }

  /** Waits until standard error contains the text, and returns all of it. */
  public String awaitStderr(String text) {
    await('"' + text + "\" on standard error", timeout, () -> stderr().contains(text));
    return stderr();
  }

  /** Closes standard input and waits for the JVM to end. */
  public Jvm.Result awaitExit() {
    try {
      process.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    await("the JVM to end", timeout, () -> !process.isAlive());
    return new Jvm.Result(process.exitValue(), stdout(), stderr());
  }

  /** Waits for a condition. Fails if the JVM ends first, and kills it if the time runs out. */
  public void await(String what, Duration limit, BooleanSupplier condition) {
    long deadline = System.nanoTime() + limit.toNanos();
    while (true) {
      // Read before the condition, or the last words of a JVM could be missed.
      boolean alive = process.isAlive();
      if (condition.getAsBoolean()) {
        return;
      }
      if (!alive) {
        throw new AssertionError(
            "Exit code %d while waiting for %s%n%s".formatted(process.exitValue(), what, output()));
      }
      if (System.nanoTime() - deadline > 0) {
        String dump = threadDump();
        kill();
        throw new AssertionError(
            "Timed out after %s waiting for %s%n%s%n--- threads%n%s"
                .formatted(limit, what, output(), dump));
      }
      Kit.sleep(10);
    }
  }

  /** Kills the JVM if it still runs, and deletes its output. */
  @Override
  public void close() {
    kill();
    for (String name : List.of("stdout", "stderr", "jcmd", "threads", "")) {
      scratch.resolve(name).toFile().delete();
    }
  }

  private void kill() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroyForcibly();
    children.forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
  }

  /** Only the first dump shows virtual threads; only the second works when no Java code can run. */
  private String threadDump() {
    jcmd("Thread.dump_to_file", scratch.resolve("threads").toString());
    String dump = read("threads");
    return dump.isEmpty() ? jcmd("Thread.print", "-l") : dump;
  }

  private String jcmd(String command, String argument) {
    try {
      Process jcmd =
          new ProcessBuilder(jdk.tool("jcmd"), Long.toString(pid()), command, argument)
              .redirectErrorStream(true)
              .redirectOutput(scratch.resolve("jcmd").toFile())
              .start();
      try {
        jcmd.waitFor(JCMD_SECONDS, TimeUnit.SECONDS);
      } finally {
        jcmd.destroyForcibly();
      }
      return read("jcmd");
    } catch (IOException e) {
      return "jcmd failed: " + e;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return "interrupted while waiting for jcmd";
    }
  }

  private String output() {
    return "--- stdout%n%s%n--- stderr%n%s".formatted(stdout(), stderr());
  }

  private String read(String name) {
    Path file = scratch.resolve(name);
    try {
      // Not readString, which rejects a character that is half written.
      return Files.exists(file) ? new String(Files.readAllBytes(file), UTF_8) : "";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
