package dev.sponsor.tests;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An installed JDK.
 *
 * @param release its feature number, such as 17
 */
public record Jdk(int release, Path home) {
  /** The JDK of this JVM. */
  public static Jdk own() {
    return new Jdk(Runtime.version().feature(), Path.of(System.getProperty("java.home")));
  }

  /** The JDK on which programs are forked: the one that {@code -Dtests.jdk} names, or this one. */
  public static Jdk underTest() {
    int release = releaseUnderTest();
    return find(release).orElseThrow(() -> new IllegalStateException(howToProvide(release)));
  }

  /** Its release. A forked JVM is not given the property, and so answers with its own. */
  static int releaseUnderTest() {
    String named = System.getProperty("tests.jdk");
    return named == null ? Runtime.version().feature() : Integer.parseInt(named);
  }

  /** Looks at this JDK, {@code JAVAn_HOME}, Maven's own JDK, and then the usual places. */
  static Optional<Jdk> find(int release) {
    if (release == own().release) {
      return Optional.of(own());
    }
    Stream<Path> named =
        Stream.of(
                System.getenv("JAVA" + release + "_HOME"),
                System.getProperty("maven.jdk.home"),
                System.getenv("JAVA_HOME"))
            .filter(Objects::nonNull)
            .map(Path::of);
    return Stream.concat(named, inTheUsualPlaces())
        .map(home -> new Jdk(release, home))
        .filter(Jdk::isInstalled)
        .findFirst();
  }

  static String howToProvide(int release) {
    return "No JDK %d was found: install one, or point JAVA%1$d_HOME at it.".formatted(release);
  }

  /** One of its programs, such as {@code jcmd}. */
  public String tool(String name) {
    return home.resolve("bin").resolve(name).toString();
  }

  private static Stream<Path> inTheUsualPlaces() {
    String user = System.getProperty("user.home");
    return Stream.of(
            "/usr/lib/jvm",
            "/usr/java",
            "/opt",
            "/Library/Java/JavaVirtualMachines",
            user + "/Library/Java/JavaVirtualMachines",
            user + "/.sdkman/candidates/java",
            user + "/.jdks")
        .map(folder -> new File(folder).listFiles())
        .filter(Objects::nonNull)
        .flatMap(files -> Stream.of(files).sorted())
        .flatMap(file -> Stream.of(file.toPath(), file.toPath().resolve("Contents/Home")));
  }

  /** A JRE will not do, since it cannot attach. */
  private boolean isInstalled() {
    Path file = home.resolve("release");
    Pattern version = Pattern.compile("(?m)^JAVA_VERSION=\"" + release + "[.\"]");
    try {
      return Files.isReadable(file)
          && (Files.exists(Path.of(tool("jcmd"))) || Files.exists(Path.of(tool("jcmd.exe"))))
          && version.matcher(Files.readString(file)).find();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
