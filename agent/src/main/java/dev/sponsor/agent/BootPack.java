package dev.sponsor.agent;

import dev.sponsor.agent.patch.BridgeWriter;
import dev.sponsor.jdk.OwnClasses;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;

/**
 * The last step of the build, which is not itself in the jar. It adds the entries that {@link
 * BootClasses} reads: one with the bridge and the classes for any JDK, and one for each release's
 * package. A class comes after its supertypes, as a length and a class file. It also takes the
 * lambdas out of the watchdog's classes.
 */
public final class BootPack {
  // ASM has its own name in a jar that has not been shaded.
  private static final Pattern BOOT_CLASS =
      Pattern.compile(
          "(dev/sponsor/agent/(analysis|bytecode|options|patch|rewrite)"
              + "|(dev/sponsor/shaded|org/objectweb)/asm(/commons)?)/[\\w$]+\\.class");

  // These first run at a moment that the program does not choose, perhaps with its heap full.
  private static final Pattern WATCHDOG_CLASS =
      Pattern.compile(
          "dev/sponsor/(hazard|report|dump|agent/(code|inspect|profile)|kinds/\\w+(?=/\\w+DumpReader))/.*\\.class");
  private static final Pattern HOOKS = Pattern.compile("dev/sponsor/hooks/\\w+Hooks");

  private static final Pattern RELEASE = Pattern.compile("dev/sponsor/jdk/v(\\d+)/.*");

  private BootPack() {}

  /** Takes the path of the jar, and changes it in place. */
  public static void main(String[] arguments) throws IOException {
    Path jar = Path.of(arguments[0]);
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (ZipFile in = new ZipFile(jar.toFile());
        ZipOutputStream out = new ZipOutputStream(packed)) {
      // All get the build's fixed time. Shading dates the licence by the machine's time zone.
      LocalDateTime time = in.entries().nextElement().getTimeLocal();
      Map<String, byte[]> classes = new TreeMap<>();
      Map<String, Map<String, byte[]>> releases = new TreeMap<>();
      for (ZipEntry entry : in.stream().toList()) {
        byte[] contents = in.getInputStream(entry).readAllBytes();
        if (WATCHDOG_CLASS.matcher(entry.getName()).matches()) {
          for (Map.Entry<String, byte[]> made : LambdaDesugarer.desugar(contents).entrySet()) {
            add(out, made.getKey() + ".class", time).write(made.getValue());
          }
          continue;
        }
        add(out, entry.getName(), time).write(contents);
        if (isBootClass(entry.getName())) {
          Matcher release = RELEASE.matcher(entry.getName());
          Map<String, byte[]> group =
              release.matches()
                  ? releases.computeIfAbsent(release.group(1), unused -> new TreeMap<>())
                  : classes;
          group.put(new ClassReader(contents).getClassName(), contents);
        }
      }
      DataOutputStream pack = add(out, BootClasses.PACK, time);
      List<byte[]> hooks =
          classes.keySet().stream().filter(HOOKS.asMatchPredicate()).map(classes::get).toList();
      append(pack, BridgeWriter.write(hooks));
      writeAll(classes, pack);
      for (Map.Entry<String, Map<String, byte[]>> release : releases.entrySet()) {
        writeAll(release.getValue(), add(out, Premain.RELEASE_PACK + release.getKey(), time));
      }
    }
    Files.write(jar, packed.toByteArray());
  }

  private static boolean isBootClass(String entry) {
    return BOOT_CLASS.matcher(entry).matches()
        || (entry.endsWith(".class") && OwnClasses.isRuntime(entry.replace('/', '.')));
  }

  private static DataOutputStream add(ZipOutputStream jar, String name, LocalDateTime time)
      throws IOException {
    ZipEntry entry = new ZipEntry(name);
    entry.setTimeLocal(time);
    jar.putNextEntry(entry);
    return new DataOutputStream(jar);
  }

  private static void writeAll(Map<String, byte[]> classes, DataOutputStream pack)
      throws IOException {
    for (String name : new ArrayList<>(classes.keySet())) {
      write(name, classes, pack);
    }
  }

  private static void write(String name, Map<String, byte[]> waiting, DataOutputStream pack)
      throws IOException {
    byte[] code = waiting.remove(name);
    if (code != null) {
      ClassReader type = new ClassReader(code);
      write(type.getSuperName(), waiting, pack);
      for (String implemented : type.getInterfaces()) {
        write(implemented, waiting, pack);
      }
      append(pack, code);
    }
  }

  private static void append(DataOutputStream pack, byte[] code) throws IOException {
    pack.writeInt(code.length);
    pack.write(code);
  }
}
