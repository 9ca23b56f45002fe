package dev.sponsor.agent;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.net.URISyntaxException;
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
    if (isInheritedByTool()) {
      return;
    } else if (!isSupported()) {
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
    return SUPPORTED.equals(System.getProperty("java.specification.version")) && isHotSpot();
  }

  private static boolean isHotSpot() {
    String name = System.getProperty("java.vm.name", "");
    return name.contains("HotSpot") || name.contains("OpenJDK");
  }

  /**
   * Tells whether this JVM is one of the JDK's tools or Sponsor's own, and has the agent only from
   * a variable that was meant for a program. It must not warn of that one's rules, or replace its
   * report.
   */
  private static boolean isInheritedByTool() {
    // The launchers of the JDK's tools set this. Up to Java 8, java.home is a folder inside it.
    String tools = System.getProperty("application.home");
    boolean jdks =
        tools != null
            && (System.getProperty("java.home").equals(tools)
                || System.getProperty("java.home").equals(tools + File.separator + "jre"));
    String path = System.getProperty("java.class.path", "");
    String jar = jarName();
    boolean own =
        new File(path).getName().equals(jar)
            && System.getProperty("sun.java.command", "").startsWith(path);
    if (jdks || own) {
      for (String variable :
          new String[] {"JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"}) {
        String options = System.getenv(variable);
        if (options != null && options.contains("-javaagent:")) {
          return true;
        }
      }
    }
    return false;
  }

  private static String jarName() {
    URL jar = Premain.class.getProtectionDomain().getCodeSource().getLocation();
    try {
      return new File(jar.toURI()).getName();
    } catch (URISyntaxException | IllegalArgumentException e) {
      return jar.toString();
    }
  }

  private static String unsupported() {
    if (!isHotSpot()) {
      return "this JVM is "
          + System.getProperty("java.vm.name")
          + ", and Sponsor needs the HotSpot of JDK "
          + SUPPORTED;
    }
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
