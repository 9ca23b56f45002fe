package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/** Every class of some large libraries passes the JVM's verifier as it does without the agent. */
@Execution(CONCURRENT)
class LibrariesTest {
  /** Log4j 1.2 is built for Java 1.4, and has no stack map frames. */
  private static final List<String> JARS =
      List.of(
          "h2",
          "netty-buffer",
          "netty-codec-base",
          "netty-common",
          "netty-handler",
          "netty-resolver",
          "netty-transport",
          "lucene-core",
          "kotlin-stdlib",
          "scala-library",
          "log4j");

  private static final String HOOKED = " hooked";

  @TempDir static Path directory;
  private static List<String> withoutAgent;

  @BeforeAll
  static void linkWithoutTheAgent() throws IOException {
    withoutAgent = link(Jvm.withoutAgent());
    assertThat(withoutAgent).noneMatch(line -> line.endsWith(HOOKED));
    assertThat(withoutAgent).filteredOn(line -> line.endsWith(" linked")).hasSizeGreaterThan(8_000);
  }

  @Test
  void withTheUsualHooks() throws IOException {
    assertSameOutcomes(link(Jvm.withAgent()));
  }

  @Test
  void withEveryRuleOnManyMethods() throws IOException {
    assertSameOutcomes(
        link(
            Jvm.withAgent(
                "exclude=dev.sponsor.*",
                "lock-order=on",
                "method.*#*e*=5",
                "producers.*#*a*=nobody",
                "resource.any=*#*i*:*#*o*",
                "connections.*=priority")));
  }

  private static void assertSameOutcomes(List<String> outcomes) {
    List<String> changed = new ArrayList<>();
    assertThat(outcomes).hasSameSizeAs(withoutAgent);
    for (int i = 0; i < outcomes.size(); i++) {
      if (!outcomes.get(i).replace(HOOKED, "").equals(withoutAgent.get(i))) {
        changed.add(outcomes.get(i));
      }
    }
    assertThat(changed).isEmpty();
    for (String jar : JARS) {
      assertThat(outcomes.stream().filter(line -> line.startsWith(jar + ".jar ")))
          .as(jar)
          .anyMatch(line -> line.endsWith(" linked" + HOOKED));
    }
  }

  private static List<String> link(Jvm jvm) throws IOException {
    String[] jars = JARS.stream().map(name -> Jars.library(name).toString()).toArray(String[]::new);
    Jvm.Result result = jvm.flags(Witness.flag(directory)).quick().main(Linker.class, jars).run();
    // No connection is ever asked for, so that rule alone may go unused. One method of H2 is too
    // near the length that the JVM compiles to take every rule.
    assertThat(result.stderr().lines().filter(line -> line.contains("[sponsor]")))
        .filteredOn(line -> !line.matches(".*Parser.readBuiltinFunctionIf .* 8,000 bytes .*"))
        .allMatch(line -> line.endsWith("\"connections.*\" matched nothing"));
    return result.assertSuccess().stdout().lines().toList();
  }

  /** Links every class of the given jars, initialises none, and prints how each one fared. */
  static final class Linker {
    public static void main(String[] jars) throws IOException {
      URL[] path = new URL[jars.length];
      for (int i = 0; i < jars.length; i++) {
        path[i] = Path.of(jars[i]).toUri().toURL();
      }
      StringBuilder report = new StringBuilder();
      try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
        for (String jar : jars) {
          for (String name : classesOf(jar)) {
            report.append(Path.of(jar).getFileName() + " " + name + " " + link(loader, name));
            report.append(Witness.sawHooksIn(name) ? HOOKED : "").append('\n');
          }
        }
      }
      System.out.print(report);
    }

    private static List<String> classesOf(String path) throws IOException {
      try (JarFile jar = new JarFile(path)) {
        return jar.stream()
            .map(JarEntry::getName)
            .filter(name -> name.endsWith(".class") && !name.contains("-"))
            .map(name -> name.substring(0, name.lastIndexOf('.')).replace('/', '.'))
            .toList();
      }
    }

    private static String link(ClassLoader loader, String name) {
      try {
        // HotSpot links a class, and so verifies it, before it lists its members.
        var unused = loader.loadClass(name).getDeclaredConstructors();
        return "linked";
      } catch (ClassNotFoundException | NoClassDefFoundError missing) {
        // Which optional dependency is missed first varies with the order of the JVM's symbols.
        return "incomplete";
      } catch (LinkageError failure) {
        return failure.toString().replace('\n', ' ');
      }
    }
  }
}
