package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.demo.service.load.Jdk;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Starts the processes that are measured. */
final class Processes {
  private Processes() {}

  static Path temporaryFile(String suffix) throws IOException {
    Path file = Files.createTempFile("bench", suffix);
    file.toFile().deleteOnExit();
    return file;
  }

  /** Starts a JVM, which shares this one's standard error, for a program that uses no library. */
  static Process java(Jdk jdk, List<String> flags, Class<?> main, List<?> args) throws IOException {
    return java(jdk, flags, homeOf(main), main.getName(), args);
  }

  /** Starts a JVM, which shares this one's standard error. */
  static Process java(Jdk jdk, List<String> flags, String classPath, String main, List<?> args)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(jdk.java());
    command.addAll(flags);
    command.addAll(List.of("-cp", classPath, main));
    args.forEach(arg -> command.add(arg.toString()));
    return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
  }

  private static String homeOf(Class<?> type) {
    String location = type.getProtectionDomain().getCodeSource().getLocation().toString();
    return Path.of(URI.create(location)).toString();
  }

  /** Waits for the process to succeed, and returns what it printed. */
  static List<String> output(Process process) throws IOException, InterruptedException {
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    int status = process.waitFor();
    if (status != 0) {
      throw new IOException("the process ended with status " + status + "\n" + output);
    }
    return output.lines().toList();
  }

  /** Returns the live processes that this JVM started. */
  static List<ProcessHandle> children() {
    return ProcessHandle.current().children().toList();
  }
}
