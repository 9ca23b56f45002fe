package dev.sponsor.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.hash.Hashing;
import com.google.common.io.Resources;
import dev.sponsor.demo.service.load.Jdk;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Compiles a {@link Language}'s program when a row first needs it, and keeps it for later runs. */
final class LanguageCompiler {
  private static final Path HOME = Path.of("benchmarks", "target", "languages").toAbsolutePath();

  /** The class path of all the compilers, which Maven's {@code bench} profile writes. */
  private static final Path COMPILERS = HOME.resolve("compilers.txt");

  private LanguageCompiler() {}

  /**
   * Returns the class path of the compiled program and its libraries. The compiler runs on the JDK
   * that the program will, so that it targets that release and sees no newer API.
   */
  static String classPathOf(Jdk jdk, Language language) throws IOException, InterruptedException {
    if (!Files.isRegularFile(COMPILERS)) {
      throw new Row.Unavailable("there is no " + COMPILERS + "; mvn -Pbench writes it");
    }
    String compilers = Files.readString(COMPILERS).strip();
    String libraries =
        Splitter.on(File.pathSeparator)
            .splitToStream(compilers)
            .filter(jar -> new File(jar).getName().matches(language.libraries))
            .collect(Collectors.joining(File.pathSeparator));
    String text = Resources.toString(Resources.getResource(Language.class, language.source), UTF_8);
    String inputs = text + compilers + jdk.feature() + language.compilerOptions(jdk);
    Path home = HOME.resolve(language + "-" + Hashing.murmur3_128().hashString(inputs, UTF_8));
    Path classes = home.resolve("classes");
    if (!Files.isDirectory(classes)) {
      Files.createDirectories(home);
      Path source = Files.writeString(home.resolve(language.source), text);
      // Renamed when it is whole, so that a compiler which is killed leaves nothing to be reused.
      Path output = Files.createTempDirectory(home, "partial");
      List<String> args = new ArrayList<>(List.of("-classpath", libraries));
      args.addAll(language.compilerOptions(jdk));
      args.addAll(List.of("-d", output.toString(), source.toString()));
      run(jdk, compilers, language.compiler, args);
      Files.move(output, classes);
    }
    return classes + File.pathSeparator + libraries;
  }

  private static void run(Jdk jdk, String classPath, String compiler, List<String> args)
      throws IOException, InterruptedException {
    // A compiler ends before the optimising JIT would pay for itself.
    List<String> flags =
        List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            // JDK 17 does not know the next one.
            "-XX:+IgnoreUnrecognizedVMOptions",
            "--sun-misc-unsafe-memory-access=allow",
            "--enable-native-access=ALL-UNNAMED");
    Processes.output(Processes.java(jdk, flags, classPath, compiler, args))
        .forEach(System.err::println);
  }
}
