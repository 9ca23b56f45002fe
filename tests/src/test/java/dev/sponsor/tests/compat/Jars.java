package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;

/** Finds and builds the jars that these tests run. */
final class Jars {
  private Jars() {}

  /** A published jar, which the build has copied next to the tests' classes. */
  static Path library(String name) {
    Path jar = locationOf(Jars.class).resolveSibling("libraries").resolve(name + ".jar");
    assertThat(jar).isRegularFile();
    return jar;
  }

  /** The jar or directory from which a class was loaded. */
  static Path locationOf(Class<?> type) {
    return Path.of(URI.create(type.getProtectionDomain().getCodeSource().getLocation().toString()));
  }

  static String entryOf(Class<?> type) {
    return type.getName().replace('.', '/') + ".class";
  }

  static byte[] bytesOf(Class<?> type) throws IOException {
    try (InputStream in = type.getResourceAsStream("/" + entryOf(type))) {
      return in.readAllBytes();
    }
  }

  /** The JVM flag for an agent whose class is on the class path already. */
  static String agent(Path directory, Class<?> type) throws IOException {
    Map<String, String> manifest =
        Map.of(
            "Premain-Class",
            type.getName(),
            "Can-Redefine-Classes",
            "true",
            "Can-Retransform-Classes",
            "true");
    return "-javaagent:"
        + write(directory.resolve(type.getSimpleName() + ".jar"), manifest, Map.of());
  }

  /** Writes a jar. Entries are not compressed, as Spring Boot requires of a nested jar. */
  static Path write(Path jar, Map<String, String> attributes, Map<String, byte[]> entries)
      throws IOException {
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
    attributes.forEach(manifest.getMainAttributes()::putValue);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (JarOutputStream out = new JarOutputStream(bytes, manifest)) {
      for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
        CRC32 checksum = new CRC32();
        checksum.update(entry.getValue());
        ZipEntry stored = new ZipEntry(entry.getKey());
        stored.setMethod(ZipEntry.STORED);
        stored.setSize(entry.getValue().length);
        stored.setCrc(checksum.getValue());
        out.putNextEntry(stored);
        out.write(entry.getValue());
      }
    }
    return Files.write(jar, bytes.toByteArray());
  }
}
