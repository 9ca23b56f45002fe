package dev.sponsor.tests.compat;

import dev.sponsor.tests.Jdk;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** The classes of a JDK and of some jars, by their internal names. It loads none of them. */
final class ClassIndex implements AutoCloseable {
  private static final String SUFFIX = ".class";

  private final FileSystem image;
  private final Map<String, byte[]> added = new TreeMap<>();
  private final Map<String, Optional<ClassNode>> parsed = new HashMap<>();

  ClassIndex(Jdk jdk) throws IOException {
    image =
        FileSystems.newFileSystem(URI.create("jrt:/"), Map.of("java.home", jdk.home().toString()));
  }

  /** Adds the classes of a jar or a folder. */
  void add(Path location) throws IOException {
    if (Files.isDirectory(location)) {
      addFolder(location);
    } else {
      try (FileSystem jar = FileSystems.newFileSystem(location)) {
        addFolder(jar.getPath("/"));
      }
    }
  }

  Set<String> addedNames() {
    return added.keySet();
  }

  ClassReader readerOf(String addedName) {
    return new ClassReader(added.get(addedName));
  }

  Optional<ClassNode> find(String name) {
    return parsed.computeIfAbsent(name, this::parse);
  }

  /** Looks as the JVM does. A class that is in neither place gets the benefit of the doubt. */
  boolean mayHave(String owner, String name, String descriptor) {
    return find(owner)
        .map(
            type ->
                declares(type, name, descriptor)
                    || (!name.equals("<init>")
                        && parentsOf(type).stream().anyMatch(p -> mayHave(p, name, descriptor))))
        .orElse(true);
  }

  @Override
  public void close() throws IOException {
    image.close();
  }

  private static boolean declares(ClassNode type, String name, String descriptor) {
    return type.fields.stream().anyMatch(f -> f.name.equals(name) && f.desc.equals(descriptor))
        || type.methods.stream()
            .anyMatch(m -> m.name.equals(name) && (m.desc.equals(descriptor) || takesAnything(m)));
  }

  private static boolean takesAnything(MethodNode method) {
    return method.visibleAnnotations != null
        && method.visibleAnnotations.stream()
            .anyMatch(mark -> mark.desc.endsWith("$PolymorphicSignature;"));
  }

  private static List<String> parentsOf(ClassNode type) {
    List<String> parents = new ArrayList<>(type.interfaces);
    if (type.superName != null) {
      parents.add(type.superName);
    }
    return parents;
  }

  private void addFolder(Path root) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.filter(each -> each.toString().endsWith(SUFFIX)).toList()) {
        byte[] code = Files.readAllBytes(file);
        added.put(new ClassReader(code).getClassName(), code);
      }
    }
  }

  private Optional<ClassNode> parse(String name) {
    return Optional.ofNullable(added.get(name))
        .or(() -> inImage(name))
        .map(
            code -> {
              ClassNode type = new ClassNode();
              new ClassReader(code).accept(type, ClassReader.SKIP_CODE);
              return type;
            });
  }

  private Optional<byte[]> inImage(String name) {
    try (Stream<Path> modules = Files.list(image.getPath("/modules"))) {
      Optional<Path> file =
          modules.map(module -> module.resolve(name + SUFFIX)).filter(Files::exists).findFirst();
      return file.isPresent() ? Optional.of(Files.readAllBytes(file.get())) : Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
