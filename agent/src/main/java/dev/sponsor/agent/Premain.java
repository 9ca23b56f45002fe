package dev.sponsor.agent;

import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import org.jspecify.annotations.Nullable;

/**
 * The jar's entry points. This class alone is compiled for Java 8, so that any JVM can load it and
 * be told what it needs. It reaches the rest by reflection.
 */
public final class Premain {
  // The agent depends on the JDK's internals, which are checked against this release only.
  private static final String SUPPORTED = "25";

  private static @Nullable ClassLoader loader;

  private Premain() {}

  /** Called for {@code -javaagent}. */
  public static void premain(String argument, Instrumentation instrumentation) {
    if (!isSupported()) {
      say(unsupported() + "; the program runs without the agent");
      return;
    }
    try {
      start("Startup", "premain", argument, instrumentation);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      say("cannot start, and the program runs without the agent: " + cause(e));
    }
  }

  /** Called when the jar is loaded into a running JVM. */
  public static void agentmain(String argument, Instrumentation instrumentation) {
    if (!isSupported()) {
      say(unsupported() + "; nothing was attached");
      return;
    }
    try {
      start("Attachment", "serve", argument, instrumentation);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      say("cannot attach: " + cause(e));
    }
  }

  /** Called for {@code java -jar}. */
  public static void main(String[] arguments) throws ReflectiveOperationException {
    if (!isSupported()) {
      say(unsupported() + "; run the command with the java of a JDK " + SUPPORTED);
      System.exit(2);
    }
    Class<?> tool = Class.forName("dev.sponsor.agent.cli.CommandLineTool");
    System.exit((Integer) tool.getMethod("run", String[].class).invoke(null, (Object) arguments));
  }

  private static void start(String type, String method, String argument, Instrumentation tools)
      throws ReflectiveOperationException {
    // This must come before any class that refers to the runtime is even verified.
    Class.forName("dev.sponsor.agent.BootClasses", true, loader())
        .getMethod("define", Instrumentation.class)
        .invoke(null, tools);
    Class.forName("dev.sponsor.agent." + type, true, loader())
        .getMethod(method, String.class, Instrumentation.class)
        .invoke(null, argument, tools);
  }

  /**
   * A loader of this jar alone. The program's class path may have the API's jar, of any version,
   * and its copies of the agent's internal classes would be found first.
   */
  private static synchronized ClassLoader loader() {
    if (loader == null) {
      URL jar = Premain.class.getProtectionDomain().getCodeSource().getLocation();
      ClassLoader platform = ClassLoader.getSystemClassLoader();
      while (platform.getParent() != null) {
        platform = platform.getParent();
      }
      loader = new URLClassLoader(new URL[] {jar}, platform);
    }
    return loader;
  }

  private static boolean isSupported() {
    return SUPPORTED.equals(System.getProperty("java.specification.version"));
  }

  private static String unsupported() {
    return "this is Java "
        + System.getProperty("java.specification.version")
        + ", and Sponsor needs JDK "
        + SUPPORTED;
  }

  private static String cause(Throwable failure) {
    Throwable cause = failure;
    while ((cause instanceof InvocationTargetException
            || cause instanceof ExceptionInInitializerError)
        && cause.getCause() != null) {
      cause = cause.getCause();
    }
    return String.valueOf(cause).replace('\n', ' ');
  }

  private static void say(String line) {
    System.err.println("[sponsor] " + line);
  }
}
