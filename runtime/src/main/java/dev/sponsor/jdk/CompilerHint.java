package dev.sponsor.jdk;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * Keeps the optimising compiler away from the code that rewrites classes.
 *
 * <p>That code is hot only while the program starts, and compiling ASM's huge methods then takes
 * more of the CPU than running them. The JVM reads such a directive only from a file.
 */
public final class CompilerHint extends OwnThread {
  private static final String PACKAGE = "com.sun.management.internal";

  private static final String DIRECTIVE =
      "[{match:[\"dev/sponsor/shaded/asm/*.*\",\"dev/sponsor/agent/*.*\"],c2:{Exclude:true}}]";

  /** Creates the thread that gives the hint, unstarted. */
  public CompilerHint() {
    super("sponsor-hint");
  }

  @Override
  public void run() {
    try {
      // Not createTempFile, which would set up the security providers before the program can.
      Path file = Path.of(System.getProperty("java.io.tmpdir"), "sponsor-" + System.nanoTime());
      // This loads the native library.
      Class.forName(PACKAGE + ".PlatformMBeanProviderImpl");
      Class<?> type = Class.forName(PACKAGE + ".DiagnosticCommandImpl");
      Method execute = type.getDeclaredMethod("executeDiagnosticCommand", String.class);
      execute.setAccessible(true);
      Object commands = Fields.UNSAFE.allocateInstance(type);
      Files.writeString(file, DIRECTIVE, StandardOpenOption.CREATE_NEW);
      try {
        execute.invoke(commands, "Compiler.directives_add \"" + file + "\"");
      } finally {
        Files.delete(file);
      }
    } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError ignored) {
      // Without the module or a temporary directory, the program only starts more slowly.
    }
  }
}
