package dev.sponsor.agent;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.Instrumentation;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Defines the classes that the JDK's own code must be able to call in the boot loader.
 *
 * <p>The boot class path is left alone: naming the jar in its manifest fails once the jar is
 * renamed, and appending to the path makes the JVM warn and stop sharing classes. Defining them all
 * at once also means that no hook ever has to load one.
 */
public final class BootClasses {
  private static final String DEFINER = "dev/sponsor/agent/BootDefiner";
  private static final String CLASS = ".class";

  // Shading relocates the name of ASM's package here too.
  private static final List<String> PACKAGES =
      List.of(
          "org/objectweb/asm/",
          "dev/sponsor/jdk/",
          "dev/sponsor/model/",
          "dev/sponsor/sched/",
          "dev/sponsor/sync/",
          "dev/sponsor/agent/patch/",
          "dev/sponsor/agent/rewrite/");

  private static final List<Class<?>> DEFINED = new ArrayList<>();
  private static final Map<String, byte[]> HOOKS = new HashMap<>();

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
    Map<String, byte[]> waiting = new LinkedHashMap<>();
    BiFunction<String, byte[], Class<?>> definer;
    File jar =
        new File(BootClasses.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (ZipFile zip = new ZipFile(jar)) {
      definer = definer(read(zip, zip.getEntry(DEFINER + CLASS)), tools);
      for (Enumeration<? extends ZipEntry> entries = zip.entries(); entries.hasMoreElements(); ) {
        ZipEntry entry = entries.nextElement();
        if (belongsInBootLoader(entry.getName())) {
          String name = entry.getName().substring(0, entry.getName().length() - CLASS.length());
          waiting.put(name, read(zip, entry));
        }
      }
    }
    for (String name : new ArrayList<>(waiting.keySet())) {
      define(name, waiting, definer);
    }
    openJdkTo(DEFINED.getFirst().getModule(), tools);
  }

  /** The classes that were defined. */
  static synchronized List<Class<?>> defined() {
    return List.copyOf(DEFINED);
  }

  /** The class files of the runtime's hooks, by internal name. */
  static synchronized Map<String, byte[]> hooks() {
    return Map.copyOf(HOOKS);
  }

  /** Defines a class after its supertypes, which the boot loader could not find by itself. */
  private static void define(
      String name, Map<String, byte[]> waiting, BiFunction<String, byte[], Class<?>> definer) {
    byte[] code = waiting.remove(name);
    if (code == null) {
      return;
    }
    for (String supertype : Supertypes.of(code)) {
      define(supertype, waiting, definer);
    }
    DEFINED.add(definer.apply(name, code));
    if (name.startsWith("dev/sponsor/sync/") && name.endsWith("Hooks")) {
      HOOKS.put(name, code);
    }
  }

  private static boolean belongsInBootLoader(String entry) {
    for (String prefix : PACKAGES) {
      if (entry.startsWith(prefix)) {
        return entry.endsWith(CLASS)
            && !entry.endsWith("package-info" + CLASS)
            && !entry.contains("/asm/signature/");
      }
    }
    return false;
  }

  @SuppressWarnings("unchecked")
  private static BiFunction<String, byte[], Class<?>> definer(byte[] code, Instrumentation tools)
      throws ReflectiveOperationException {
    Class<?> type = new Throwaway().define(code);
    Map<String, Set<Module>> exports = Map.of("jdk.internal.misc", Set.of(type.getModule()));
    tools.redefineModule(Object.class.getModule(), Set.of(), exports, Map.of(), Set.of(), Map.of());
    return (BiFunction<String, byte[], Class<?>>) type.getConstructor().newInstance();
  }

  private static void openJdkTo(Module runtime, Instrumentation tools) {
    Set<Module> only = Set.of(runtime);
    tools.redefineModule(
        Object.class.getModule(),
        only,
        Map.of(
            "jdk.internal.misc", only, "jdk.internal.access", only, "jdk.internal.reflect", only),
        Map.of("jdk.internal.vm", only, "sun.nio.ch", only),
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

  private static byte[] read(ZipFile zip, ZipEntry entry) throws IOException {
    try (InputStream in = zip.getInputStream(entry)) {
      return in.readNBytes((int) entry.getSize());
    }
  }
}
