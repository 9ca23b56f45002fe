package dev.sponsor.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** The agent's jar joins the application's class path, where it must clash with nothing. */
@Execution(CONCURRENT)
class PackagingTest {
  private static final String PREMAIN = "dev.sponsor.agent.Premain";
  private static final int JAVA_8 = 52;

  @AutoClose private final JarFile jar;

  PackagingTest() throws IOException {
    jar = new JarFile(Jvm.agentJar().toFile());
  }

  @Test
  void everyClassIsUnderTheProjectsPackage() {
    assertThat(names())
        .filteredOn(name -> name.endsWith(".class"))
        .contains("dev/sponsor/shaded/asm/ClassReader.class")
        .allMatch(name -> name.startsWith("dev/sponsor/"));
  }

  @Test
  void carriesTheLicences() {
    assertThat(names())
        .contains("META-INF/LICENSE", "META-INF/NOTICE", "META-INF/licenses/asm.txt");
  }

  @Test
  void theManifestHoldsUnderAnyFileName() throws IOException {
    Attributes manifest = jar.getManifest().getMainAttributes();

    assertThat(List.of("Premain-Class", "Agent-Class", "Main-Class"))
        .extracting(name -> manifest.getValue(name))
        .containsOnly(PREMAIN);
    assertThat(manifest.getValue("Implementation-Version")).isNotBlank();
    assertThat(manifest.getValue("Boot-Class-Path")).isNull();
  }

  @Test
  void anOldJdkCanLoadTheEntryPoint() throws IOException {
    JarEntry entry = jar.getJarEntry(PREMAIN.replace('.', '/') + ".class");
    try (DataInputStream bytes = new DataInputStream(jar.getInputStream(entry))) {
      bytes.skipNBytes(6); // the magic number and the minor version
      assertThat(bytes.readUnsignedShort()).isEqualTo(JAVA_8);
    }
  }

  /** The JVM remembers for good that it could not link one, as when the heap was full. */
  @Test
  void theWatchdogHasNoLambdaOrPatternSwitchToLink() throws IOException {
    List<String> classes =
        names().stream()
            .filter(name -> name.matches("dev/sponsor/(hazard|report)/.*class"))
            .toList();

    assertThat(classes).contains("dev/sponsor/hazard/StuckWaitDetectors.class");
    for (String name : classes) {
      try (InputStream bytes = jar.getInputStream(jar.getJarEntry(name))) {
        assertThat(new String(bytes.readAllBytes(), ISO_8859_1))
            .as(name)
            .doesNotContain("LambdaMetafactory", "SwitchBootstraps", "StringConcatFactory");
      }
    }
  }

  private List<String> names() {
    return jar.stream().map(JarEntry::getName).toList();
  }
}
