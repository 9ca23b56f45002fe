package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.benchmarks.work.HomeCore;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** A peer in C, on the kernel's real-time scheduling. Its source is the named resource. */
record KernelTrial(String resource, List<Integer> args) implements Row.Work {
  /** The status with which the program says that it may not use real-time priorities. */
  private static final int NOT_PERMITTED = 77;

  @Override
  public void run(Samples into) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(compile().toString()));
    args.forEach(arg -> command.add(arg.toString()));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    // It prints less than a pipe holds, so it can end before anything is read.
    if (process.waitFor() == NOT_PERMITTED) {
      throw new Row.Unavailable(new String(process.getInputStream().readAllBytes(), UTF_8).strip());
    }
    into.addPrinted(Processes.output(process));
  }

  private Path compile() throws IOException, InterruptedException {
    if (!HomeCore.ON_LINUX) {
      throw new Row.Unavailable("it needs Linux");
    }
    Path source = Processes.temporaryFile(".c");
    try (InputStream text = KernelTrial.class.getResourceAsStream(resource)) {
      Files.write(source, Objects.requireNonNull(text).readAllBytes());
    }
    Path program = Processes.temporaryFile("");
    ProcessBuilder command =
        new ProcessBuilder("cc", "-O2", "-pthread", "-o", program.toString(), source.toString());
    Process compiler;
    try {
      compiler = command.redirectErrorStream(true).start();
    } catch (IOException e) {
      throw new Row.Unavailable("there is no C compiler: " + e.getMessage());
    }
    Processes.output(compiler).forEach(System.err::println);
    return program;
  }
}
