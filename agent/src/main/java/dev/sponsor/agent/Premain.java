package dev.sponsor.agent;

import dev.sponsor.agent.fallback.DumpReply;
import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.InvocationTargetException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.net.URLStreamHandlerFactory;
import java.security.CodeSource;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * The jar's entry points. This class is compiled for Java 8, so that any JVM can load it and be
 * told what it needs. So is {@link DumpReply}; it reaches the rest by reflection.
 */
public final class Premain {
  /** With the number of a release of the JDK, the entry that holds the classes for it. */
  static final String RELEASE_PACK = "dev/sponsor/agent/boot-classes-jdk";

  private static final int LAST_RELEASE_SOUGHT = 99;

  // The command line needs no pack, but only a JVM that can load its classes.
  private static final int OLDEST_FOR_COMMANDS = 17;
  private static final String JAVA_FOR_COMMANDS =
      "the java of JDK " + OLDEST_FOR_COMMANDS + " or later";

  private static @Nullable URLClassLoader loader;

  /** What the JVM has given to the agent, once it has been asked to start. */
  private static volatile @Nullable Instrumentation instrumentation;

  private Premain() {}

  /**
   * Spares the loader from looking up the handler of {@code jar:} URLs before it needs one. The JDK
   * keeps what it finds, and {@code main} may yet name another.
   */
  private static final class LateJarHandler extends URLStreamHandler
      implements URLStreamHandlerFactory {
    @Override
    public URLStreamHandler createURLStreamHandler(String protocol) {
      return this;
    }

    @Override
    protected URLConnection openConnection(URL resource) throws IOException {
      return URI.create(resource.toString()).toURL().openConnection();
    }
  }

  /** Called for {@code -javaagent}. */
  public static void premain(String argument, Instrumentation tools) {
    try {
      if (isInheritedByTool()) {
        return;
      } else if (isSupported()) {
        instrumentation = tools;
        start("Startup", "premain", argument, tools);
      } else {
        say(unsupported() + "; the program runs without the agent");
      }
    } catch (Throwable e) {
      sayFailure("cannot start, and the program runs without the agent: ", e);
    }
  }

  /** Called when the jar is loaded into a running JVM. */
  public static void agentmain(String argument, Instrumentation tools) {
    try {
      if (isSupported()) {
        start("AttachCommands", "serve", argument, tools);
      } else {
        serveWithoutPack(argument == null ? "" : argument, tools);
      }
    } catch (Throwable e) {
      sayFailure("cannot attach: ", e);
    }
  }

  /**
   * Called by {@code sponsor-junit}. It installs the agent with those options, unless the JVM was
   * started with it, and returns what runs a test. That is null where the agent steps aside.
   */
  public static synchronized @Nullable Object guardTests(
      String options, Callable<Instrumentation> attach) throws Exception {
    if (!isSupported()) {
      say(unsupported() + "; tests that hang are not detected");
      return null;
    }
    Instrumentation given = instrumentation;
    try {
      return given != null
          ? start("TestStartup", "guard", null, given)
          : start("TestStartup", "guard", options, attach.call());
    } catch (InvocationTargetException e) {
      throw new IllegalStateException(
          "Sponsor cannot start: " + Objects.requireNonNull(e.getCause()).getMessage(), e);
    }
  }

  /** Called for {@code java -jar}. */
  public static void main(String[] arguments) throws ReflectiveOperationException {
    String release = System.getProperty("java.specification.version");
    if (release.startsWith("1.") || Integer.parseInt(release) < OLDEST_FOR_COMMANDS) {
      say("this is Java " + release + "; run the command with " + JAVA_FOR_COMMANDS);
      System.exit(2);
    }
    Class<?> tool = Class.forName("dev.sponsor.agent.cli.CommandLineTool");
    System.exit((Integer) tool.getMethod("run", String[].class).invoke(null, (Object) arguments));
  }

  /** Tells whether the jar knows the internals of that release of the JDK. */
  public static boolean supports(@Nullable String release) {
    return loader().findResource(RELEASE_PACK + release) != null;
  }

  /** The numbers of the releases that it knows, for a message. */
  public static String releases() {
    StringJoiner known = new StringJoiner(" or ");
    for (int number = 1; number <= LAST_RELEASE_SOUGHT; number++) {
      if (supports(Integer.toString(number))) {
        known.add(Integer.toString(number));
      }
    }
    return known.toString();
  }

  /** From the command line, the argument is three lines, as {@code AttachCommands} describes. */
  private static void serveWithoutPack(String argument, Instrumentation tools) throws IOException {
    String[] request = argument.split("\n", 3);
    if (!request[0].equals("diagnose")) {
      say(unsupported() + "; nothing was attached");
    } else if (request.length == 3) {
      DumpReply.write(request[1], tools);
    } else {
      String command = "java -jar " + jarFile() + " diagnose PID";
      say(
          unsupported()
              + "; for a partial diagnosis, run with "
              + JAVA_FOR_COMMANDS
              + ": "
              + command);
    }
  }

  private static @Nullable Object start(
      String type, String method, @Nullable String argument, Instrumentation tools)
      throws ReflectiveOperationException {
    // This must come before any class that refers to the runtime is even verified.
    Class.forName("dev.sponsor.agent.BootClasses", true, loader())
        .getMethod("define", Instrumentation.class)
        .invoke(null, tools);
    return Class.forName("dev.sponsor.agent." + type, true, loader())
        .getMethod(method, String.class, Instrumentation.class)
        .invoke(null, argument, tools);
  }

  /**
   * A loader of this jar alone. The program's class path may have the API's jar, of any version,
   * and its copies of the agent's internal classes would be found first.
   */
  private static synchronized URLClassLoader loader() {
    if (loader == null) {
      ClassLoader platform = ClassLoader.getSystemClassLoader();
      while (platform.getParent() != null) {
        platform = platform.getParent();
      }
      loader = new URLClassLoader(new URL[] {jar()}, platform, new LateJarHandler());
    }
    return loader;
  }

  private static boolean isSupported() {
    return supports(System.getProperty("java.specification.version")) && isHotSpot();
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
    String jar = jarFile().getName();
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

  private static URL jar() {
    CodeSource source = Premain.class.getProtectionDomain().getCodeSource();
    if (source == null || source.getLocation() == null) {
      throw new IllegalStateException("its jar must not be on the boot class path");
    }
    return source.getLocation();
  }

  private static File jarFile() {
    URL jar = jar();
    try {
      return new File(jar.toURI());
    } catch (URISyntaxException | IllegalArgumentException e) {
      return new File(jar.getPath());
    }
  }

  private static String unsupported() {
    if (!isHotSpot()) {
      return "this JVM is "
          + System.getProperty("java.vm.name")
          + ", and Sponsor needs the HotSpot of JDK "
          + releases();
    }
    return "this is Java "
        + System.getProperty("java.specification.version")
        + ", and Sponsor needs JDK "
        + releases();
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

  /** Whatever escapes from {@code premain} aborts the JVM. */
  private static void sayFailure(String outcome, Throwable failure) {
    try {
      say(outcome + cause(failure));
    } catch (VirtualMachineError ignored) {
      // There is no memory left to say it with.
    }
  }

  private static void say(String line) {
    System.err.println("[sponsor] " + line);
  }
}
