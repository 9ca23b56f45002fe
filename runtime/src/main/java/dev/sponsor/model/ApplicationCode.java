package dev.sponsor.model;

import dev.sponsor.jdk.OwnClasses;
import java.net.URL;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Tells the application's frames from those of its libraries, by the names of their classes.
 *
 * <p>A <i>vendor</i> is the start of a package's name, such as {@code com.acme}. The application's
 * vendors are those of its main class, of the jar that it was started from, and of the classes that
 * come from a folder. Any other vendor that is not a well-known library may be the application too,
 * so its frames are taken where a stack has no better ones.
 */
public final class ApplicationCode {
  /** What {@link #firstIn} and {@link #firstOutsideJdk} give for a stack with no such frame. */
  public static final int NONE = -1;

  private enum Origin {
    JDK,
    LIBRARY,
    UNKNOWN,
    APPLICATION
  }

  private static final String[] JDK = {"java.", "jdk.", "sun.", "com.sun."};
  private static final String[] AGENT = {
    "dev.sponsor.agent.", "dev.sponsor.junit.", "dev.sponsor.shaded."
  };
  private static final String[] LIBRARIES = {
    "akka.",
    "ch.qos.",
    "clojure.",
    "com.fasterxml.",
    "com.github.benmanes.",
    "com.google.",
    "com.hazelcast.",
    "com.intellij.",
    "com.lmax.",
    "com.mchange.",
    "com.microsoft.",
    "com.mongodb.",
    "com.mysql.",
    "com.rabbitmq.",
    "com.zaxxer.",
    "feign.",
    "groovy.",
    "io.github.resilience4j.",
    "io.grpc.",
    "io.ktor.",
    "io.lettuce.",
    "io.micrometer.",
    "io.micronaut.",
    "io.netty.",
    "io.opentelemetry.",
    "io.quarkus.",
    "io.r2dbc.",
    "io.reactivex.",
    "io.smallrye.",
    "io.undertow.",
    "io.vertx.",
    "jakarta.",
    "javax.",
    "kotlin.",
    "kotlinx.",
    "okhttp3.",
    "okio.",
    "oracle.",
    "org.apache.",
    "org.awaitility.",
    "org.codehaus.",
    "org.eclipse.",
    "org.glassfish.",
    "org.gradle.",
    "org.h2.",
    "org.hibernate.",
    "org.jboss.",
    "org.junit.",
    "org.mariadb.",
    "org.postgresql.",
    "org.quartz.",
    "org.redisson.",
    "org.slf4j.",
    "org.springframework.",
    "org.testng.",
    "org.xnio.",
    "reactor.",
    "redis.",
    "retrofit2.",
    "scala.",
    "software.amazon.",
    "tools.jackson.",
    "worker.org.gradle."
  };
  // Many vendors share each of these.
  private static final String[] HOSTS = {
    "com.github.", "io.github.", "org.apache.", "org.eclipse.", "com.google.", "uk.co.", "com.sun."
  };
  private static final int MOST_VENDORS = 256;

  private static final Set<String> VENDORS = ConcurrentHashMap.newKeySet();

  /** The main class or jar, and then the arguments. */
  private static final String COMMAND = System.getProperty("sun.java.command", "") + " ";

  private ApplicationCode() {}

  /** Learns from where one of the program's classes has come. */
  public static void note(String className, @Nullable ProtectionDomain domain) {
    CodeSource source = domain == null ? null : domain.getCodeSource();
    URL location = source == null ? null : source.getLocation();
    note(className, location == null ? "" : location.getPath(), COMMAND);
  }

  /**
   * The same for a class of any JVM.
   *
   * @param path the path of the URL that it has come from
   * @param command that JVM's main class or jar and its arguments, each followed by a space
   */
  public static void note(String className, String path, String command) {
    // Spring Boot's loader gives a nested jar a path that ends with "!/".
    boolean folder = path.endsWith("/") && !path.endsWith(".jar!/");
    boolean launched = command.startsWith(className + " ") || isMainJar(path, command);
    if ((folder || (launched && !startsWithAny(className, LIBRARIES)))
        && VENDORS.size() < MOST_VENDORS) {
      VENDORS.add(vendorOf(className));
    }
  }

  /** The index of the innermost frame of the application. */
  public static int firstIn(List<StackTraceElement> stack) {
    int certain = first(stack, Origin.APPLICATION);
    return certain != NONE ? certain : first(stack, Origin.UNKNOWN);
  }

  /** The index of the innermost frame that is neither the JDK's nor the agent's. */
  public static int firstOutsideJdk(List<StackTraceElement> stack) {
    return first(stack, Origin.LIBRARY);
  }

  /** The index of the frame to show: the application's, or failing that a library's. */
  public static int leadingIn(List<StackTraceElement> stack) {
    int own = firstIn(stack);
    return own != NONE ? own : firstOutsideJdk(stack);
  }

  /** The line of that frame, in a stack that a throwable has recorded. */
  public static @Nullable String lineIn(Throwable trace) {
    return lineIn(Arrays.asList(trace.getStackTrace()));
  }

  /** The same in any stack. */
  public static @Nullable String lineIn(List<StackTraceElement> stack) {
    int leading = leadingIn(stack);
    return leading == NONE ? null : Sites.lineOf(stack.get(leading));
  }

  /** Tells whether the class is, or may be, the application's. */
  public static boolean includes(String className) {
    return originOf(className).compareTo(Origin.UNKNOWN) >= 0;
  }

  /** Tells whether the frame is the JDK's or the agent's, or has no source. */
  public static boolean isPlumbing(StackTraceElement frame) {
    return originOf(frame) == Origin.JDK;
  }

  private static int first(List<StackTraceElement> stack, Origin least) {
    for (int i = 0; i < stack.size(); i++) {
      if (originOf(stack.get(i)).compareTo(least) >= 0) {
        return i;
      }
    }
    return NONE;
  }

  private static Origin originOf(StackTraceElement frame) {
    String type = frame.getClassName();
    // A lambda's class is hidden, and frameworks put two dollars in the name of a proxy.
    return type.contains("/") || (type.contains("$$") && frame.getLineNumber() <= 0)
        ? Origin.JDK
        : originOf(type);
  }

  private static Origin originOf(String type) {
    if (startsWithAny(type, JDK) || OwnClasses.isRuntime(type) || OwnClasses.isApi(type)) {
      return Origin.JDK;
    } else if (startsWithAny(type, AGENT)) {
      return Origin.LIBRARY;
    } else if (VENDORS.contains(vendorOf(type))) {
      return Origin.APPLICATION;
    }
    return startsWithAny(type, LIBRARIES) ? Origin.LIBRARY : Origin.UNKNOWN;
  }

  private static boolean isMainJar(String path, String command) {
    int end = command.indexOf(".jar ");
    if (end < 0) {
      return false;
    }
    int start = Math.max(command.lastIndexOf('/', end), command.lastIndexOf('\\', end)) + 1;
    return path.endsWith("/" + command.substring(start, end) + ".jar");
  }

  private static String vendorOf(String className) {
    int end = -1;
    for (int parts = startsWithAny(className, HOSTS) ? 3 : 2; parts > 0; parts--) {
      end = Math.max(end, className.indexOf('.', end + 1));
    }
    return className.substring(0, end + 1);
  }

  private static boolean startsWithAny(String name, String[] prefixes) {
    for (String prefix : prefixes) {
      if (name.startsWith(prefix)) {
        return true;
      }
    }
    return false;
  }
}
