package dev.sponsor.agent;

import java.io.DataInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.Instrumentation;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Defines the classes that the JDK's own code must be able to call in the boot loader.
 *
 * <p>The boot class path is left alone: naming the jar in its manifest fails once the jar is
 * renamed, and appending to the path makes the JVM warn and stop sharing classes. Defining them all
 * at once also means that no hook ever has to load one. Of the packages for the JDK's releases,
 * only the running one is defined.
 */
public final class BootClasses {
  /** The entry with those for any JDK. Reading each from its own takes three times as long. */
  static final String PACK = "dev/sponsor/agent/boot-classes.bin";

  private static final String DEFINER = "dev/sponsor/agent/BootDefiner.class";

  private static final List<Class<?>> DEFINED = new ArrayList<>();
  private static byte[] bridge = {};

  private BootClasses() {}

  private static final class Throwaway extends ClassLoader {
    Throwaway() {
      super(null);
    }

    Class<?> define(byte[] code) {
      return defineClass(null, code, 0, code.length);
    }
  }

  /** Defines the classes, unless that has been done. */
  public static synchronized void define(Instrumentation tools)
      throws IOException, URISyntaxException, ReflectiveOperationException {
    if (!DEFINED.isEmpty()) {
      return;
    }
    Function<byte[], Class<?>> definer;
    ByteBuffer pack;
    ByteBuffer release;
    File jar =
        new File(BootClasses.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (ZipFile zip = new ZipFile(jar)) {
      pack = ByteBuffer.wrap(read(zip, PACK));
      release = ByteBuffer.wrap(read(zip, Premain.RELEASE_PACK + Runtime.version().feature()));
      definer = definer(read(zip, DEFINER), tools);
    }
    bridge = next(pack);
    while (pack.hasRemaining()) {
      DEFINED.add(definer.apply(next(pack)));
    }
    while (release.hasRemaining()) {
      DEFINED.add(definer.apply(next(release)));
    }
    openJdkTo(DEFINED.get(0).getModule(), tools);
  }

  /** The classes that were defined. */
  static synchronized List<Class<?>> defined() {
    return List.copyOf(DEFINED);
  }

  /** The class file of the bridge, which is defined only if the agent is installed. */
  static synchronized byte[] bridge() {
    return bridge;
  }

  private static byte[] next(ByteBuffer pack) {
    byte[] code = new byte[pack.getInt()];
    pack.get(code);
    return code;
  }

  @SuppressWarnings("unchecked")
  private static Function<byte[], Class<?>> definer(byte[] code, Instrumentation tools)
      throws ReflectiveOperationException {
    Class<?> type = new Throwaway().define(code);
    Map<String, Set<Module>> exports = Map.of("jdk.internal.misc", Set.of(type.getModule()));
    tools.redefineModule(Object.class.getModule(), Set.of(), exports, Map.of(), Set.of(), Map.of());
    return (Function<byte[], Class<?>>) type.getConstructor().newInstance();
  }

  private static void openJdkTo(Module runtime, Instrumentation tools) {
    Set<Module> only = Set.of(runtime);
    tools.redefineModule(
        Object.class.getModule(),
        only,
        Map.of(
            "jdk.internal.misc", only, "jdk.internal.access", only, "jdk.internal.reflect", only),
        Map.of("jdk.internal.vm", only, "java.io", only, "sun.nio.ch", only, "sun.nio.fs", only),
        Set.of(),
        Map.of());
    Module management = ModuleLayer.boot().findModule("java.management").orElse(null);
    if (management != null) {
      Map<String, Set<Module>> exports = Map.of("sun.management", only);
      tools.redefineModule(management, Set.of(), exports, Map.of(), Set.of(), Map.of());
    }
    Module commands = ModuleLayer.boot().findModule("jdk.management").orElse(null);
    if (commands != null) {
      Map<String, Set<Module>> opens = Map.of("com.sun.management.internal", only);
      tools.redefineModule(commands, Set.of(), Map.of(), opens, Set.of(), Map.of());
    }
  }

  private static byte[] read(ZipFile zip, String name) throws IOException {
    ZipEntry entry = zip.getEntry(name);
    if (entry == null) {
      throw new IOException(zip.getName() + " has no entry " + name);
    }
    try (InputStream in = zip.getInputStream(entry)) {
      byte[] contents = new byte[(int) entry.getSize()];
      new DataInputStream(in).readFully(contents);
      return contents;
    }
  }
}
