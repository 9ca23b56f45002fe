package dev.sponsor.tests.compat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * An agent that comes after Sponsor and notes which classes have hooks. Without it, a test that
 * nothing changed would also pass if nothing had been rewritten.
 */
public final class Witness implements ClassFileTransformer {
  private static final Set<String> rewritten = ConcurrentHashMap.newKeySet();

  private Witness() {}

  /** Starts in the forked JVM, where this class is on the class path. */
  public static void premain(String options, Instrumentation instrumentation) {
    instrumentation.addTransformer(new Witness(), true);
  }

  /** The JVM flag that adds the witness. Its jar goes in the given directory. */
  static String flag(Path directory) throws IOException {
    Map<String, String> manifest =
        Map.of("Premain-Class", Witness.class.getName(), "Can-Retransform-Classes", "true");
    return "-javaagent:" + Jars.write(directory.resolve("witness.jar"), manifest, Map.of());
  }

  /** In the forked JVM, tells whether the class with this binary name was given hooks. */
  static boolean sawHooksIn(String name) {
    return rewritten.contains(name);
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
    if (loader != null && new String(bytes, ISO_8859_1).contains("java/lang/SponsorHooks")) {
      rewritten.add(name.replace('/', '.'));
    }
    return null;
  }
}
