package dev.sponsor.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.DataInputStream;
import java.io.IOException;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The agent's jar joins the application's class path, where it must clash with nothing. */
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

  private List<String> names() {
    return jar.stream().map(JarEntry::getName).toList();
  }
}
