package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.benchmarks.forked.Inversion;
import dev.sponsor.benchmarks.work.HomeCore;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** The inversion in C, on the kernel's priority inheritance and real-time scheduling. */
record KernelTrial(int rounds) implements Row.Work {
  /** The status with which {@code inversion.c} says that it may not use real-time priorities. */
  private static final int NOT_PERMITTED = 77;

  @Override
  public void run(Samples into) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(
                compile().toString(), Integer.toString(rounds), Integer.toString(Inversion.BURNERS))
            .redirectErrorStream(true)
            .start();
    // It prints less than a pipe holds, so it can end before anything is read.
    if (process.waitFor() == NOT_PERMITTED) {
      throw new Row.Unavailable(new String(process.getInputStream().readAllBytes(), UTF_8).strip());
    }
    into.addPrinted(Processes.output(process));
  }

  private static Path compile() throws IOException, InterruptedException {
    if (!HomeCore.ON_LINUX) {
      throw new Row.Unavailable("it needs Linux");
    }
    Path source = Processes.temporaryFile(".c");
    try (InputStream text = KernelTrial.class.getResourceAsStream("inversion.c")) {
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
