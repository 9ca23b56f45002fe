package dev.sponsor.tests.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;

/** The JDK that Maven runs on, where that is too old for the agent. */
final class OldJdk {
  private static final String PROGRAM =
      """
      public class Old {
        public static void main(String[] args) throws Exception {
          System.out.println("main ran");
          System.in.read();
        }
      }
      """;

  private OldJdk() {}

  /** Its feature number, such as 17. Skips the test if there is no such JDK. */
  static String version() {
    String version = System.getProperty("maven.jdk.version", "25");
    assumeTrue(Integer.parseInt(version) < 25, "Maven does not run on an older JDK");
    return version;
  }

  /** Moves a JVM to that JDK, with a program that prints a line and waits for its input to end. */
  static Jvm running(Jvm jvm, Path directory) throws IOException {
    String source = Files.writeString(directory.resolve("Old.java"), PROGRAM).toString();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "--release", version(), source))
        .isZero();
    return jvm.on(
            new Jdk(Integer.parseInt(version()), Path.of(System.getProperty("maven.jdk.home"))))
        .onlyClassPath(directory)
        .main("Old");
  }
}
