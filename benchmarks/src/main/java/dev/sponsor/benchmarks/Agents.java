package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.work.Background;
import dev.sponsor.benchmarks.work.EmptyAgent;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Stream;

/** The JVM arguments for no agent, the empty agent and Sponsor. */
final class Agents {
  static final String NONE = "none";
  static final String EMPTY = "empty";
  static final String SPONSOR = "sponsor";

  private final Path sponsorJar;
  private final List<String> sponsorOptions;
  private final List<String> common;
  private final Path emptyJar;

  Agents(Path sponsorJar, List<String> sponsorOptions, List<String> common) throws IOException {
    this.sponsorJar = sponsorJar;
    this.sponsorOptions = sponsorOptions;
    this.common = common;
    emptyJar = writeEmptyJar();
  }

  /** Returns the usual three contenders at the trial that is made from their JVM arguments. */
  List<Row.Contender> compare(Function<List<String>, Row.Trial> trial, String... options) {
    return List.of(
        new Row.Contender(NONE, trial.apply(none())),
        new Row.Contender(EMPTY, trial.apply(none("-javaagent:" + emptyJar))),
        new Row.Contender(SPONSOR, trial.apply(sponsor(options))));
  }

  List<String> none(String... flags) {
    return Stream.concat(common.stream(), Stream.of(flags)).toList();
  }

  List<String> sponsor(String... options) {
    List<String> all = new ArrayList<>(sponsorOptions);
    all.addAll(List.of(options));
    String suffix = all.isEmpty() ? "" : "=" + String.join(",", all);
    return none("-javaagent:" + sponsorJar + suffix, Background.EXPECT_SPONSOR);
  }

  // The jar holds the agent's class, because the demo service has a class path of its own.
  private static Path writeEmptyJar() throws IOException {
    Manifest manifest = new Manifest();
    Attributes attributes = manifest.getMainAttributes();
    attributes.put(Attributes.Name.MANIFEST_VERSION, "1.0");
    attributes.putValue("Premain-Class", EmptyAgent.class.getName());
    attributes.putValue("Can-Retransform-Classes", "true");
    Path jar = Processes.temporaryFile(".jar");
    String entry = EmptyAgent.class.getName().replace('.', '/') + ".class";
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest);
        InputStream in = EmptyAgent.class.getResourceAsStream("/" + entry)) {
      out.putNextEntry(new JarEntry(entry));
      Objects.requireNonNull(in, entry).transferTo(out);
    }
    return jar;
  }
}
