package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.Scope;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;

/** Rewritten code finds its hooks wherever it is loaded from. */
@Execution(CONCURRENT)
class LoadersTest {
  private static final String GUEST = "dev.sponsor.tests.compat.Guest";

  @TempDir Path directory;

  @Test
  void inANamedModule() throws IOException {
    ClassWriter descriptor = new ClassWriter(0);
    descriptor.visit(Opcodes.V17, Opcodes.ACC_MODULE, "module-info", null, null, null);
    descriptor.visitModule("guest", 0, null).visitRequire("java.base", 0, null);
    Path jar = guestJar(Map.of("module-info.class", descriptor.toByteArray()));

    assertPrints(
        Jvm.withAgent().onlyClassPath().flags("-p", jar.toString(), "-m").main("guest/" + GUEST),
        "AppClassLoader guest",
        Guest.REWRITTEN);
  }

  @Test
  void inAChildFirstLoaderThatHasItsOwnCopyOfTheApi() {
    assertPrints(
        Jvm.withAgent().main(ChildFirst.class), "ChildFirst null", Guest.REWRITTEN, "own API: 3");
  }

  @Test
  void inALoaderThatDelegatesOnlyTheJavaPackages() {
    assertPrints(Jvm.withAgent().main(Isolating.class), "Isolating null", Guest.REWRITTEN);
  }

  @Test
  void inASpringBootExecutableJar() throws IOException {
    Map<String, byte[]> entries = new TreeMap<>();
    try (JarFile launcher = new JarFile(Jars.library("spring-boot-loader").toFile())) {
      for (JarEntry entry : Collections.list(launcher.entries())) {
        if (entry.getName().matches("(org|META-INF/services)/.*")) {
          entries.put(entry.getName(), launcher.getInputStream(entry).readAllBytes());
        }
      }
    }
    entries.put("BOOT-INF/lib/guest.jar", Files.readAllBytes(guestJar(Map.of())));
    Map<String, String> manifest =
        Map.of(
            "Main-Class",
            "org.springframework.boot.loader.launch.JarLauncher",
            "Start-Class",
            GUEST);
    Path jar = Jars.write(directory.resolve("boot.jar"), manifest, entries);

    assertPrints(Jvm.withAgent().jar(jar), "LaunchedClassLoader null", Guest.REWRITTEN);
  }

  private Path guestJar(Map<String, byte[]> more) throws IOException {
    Map<String, byte[]> entries = new TreeMap<>(more);
    entries.put(Jars.entryOf(Guest.class), Jars.bytesOf(Guest.class));
    return Jars.write(directory.resolve("guest.jar"), Map.of(), entries);
  }

  private static void assertPrints(Jvm jvm, String... lines) {
    assertThat(jvm.quick().run().assertSuccess().assertSilent().stdout().lines())
        .containsExactly(lines);
  }

  private static void runMain(ClassLoader loader, String name) throws ReflectiveOperationException {
    loader.loadClass(name).getMethod("main", String[].class).invoke(null, (Object) new String[0]);
  }

  /** Like a servlet container's loader, for an application that bundles the API. */
  static final class ChildFirst extends URLClassLoader {
    ChildFirst(URL... path) {
      super(path);
    }

    public static void main(String[] args) throws Exception {
      URL program = Jars.locationOf(ChildFirst.class).toUri().toURL();
      URL api = Jars.locationOf(Sponsor.class).toUri().toURL();
      try (ChildFirst loader = new ChildFirst(program, api)) {
        runMain(loader, GUEST);
        runMain(loader, UsesApi.class.getName());
      }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      synchronized (getClassLoadingLock(name)) {
        Class<?> loaded = findLoadedClass(name);
        try {
          return loaded != null ? loaded : findClass(name);
        } catch (ClassNotFoundException notOwn) {
          return super.loadClass(name, resolve);
        }
      }
    }
  }

  /** Sets a priority through its loader's copy of the API, and reads it through the shared one. */
  public static final class UsesApi {
    public static void main(String[] args) throws Exception {
      Class<?> shared = ClassLoader.getSystemClassLoader().loadClass(Sponsor.class.getName());
      try (Scope scope = Sponsor.at(3)) {
        Object priority =
            shared.getMethod("basePriority", Thread.class).invoke(null, Thread.currentThread());
        System.out.println((shared == Sponsor.class ? "shared API: " : "own API: ") + priority);
      }
    }
  }

  /** Like an OSGi bundle's loader. It also defines its class without giving the name. */
  static final class Isolating extends ClassLoader {
    public static void main(String[] args) throws Exception {
      Isolating loader = new Isolating();
      byte[] guest = Jars.bytesOf(Guest.class);
      loader.defineClass(null, guest, 0, guest.length);
      runMain(loader, GUEST);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      Class<?> type =
          name.startsWith("java.") ? super.loadClass(name, resolve) : findLoadedClass(name);
      if (type == null) {
        throw new ClassNotFoundException(name);
      }
      return type;
    }
  }
}
