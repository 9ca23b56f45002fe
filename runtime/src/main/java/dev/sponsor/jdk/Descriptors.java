package dev.sponsor.jdk;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * Makes pipes, and learns how many file descriptors the process may have.
 *
 * <p>The JDK's {@code IOUtil} does both, but loads the network library, after which the program can
 * no longer set {@code java.net.preferIPv4Stack}. So it is used only where Linux's ways are
 * missing.
 */
public final class Descriptors {
  private static final String IO_UTIL = "sun.nio.ch.IOUtil";
  private static final String LIMIT = "Max open files";

  // Harmless races: each is worked out again.
  private static volatile @Nullable Method makePipe;
  private static volatile int limit = -1;

  private Descriptors() {}

  /** How many the process may have, or 0 if that cannot be learnt. */
  public static int limit() {
    if (limit < 0) {
      int read = readLimit();
      limit = read > 0 ? read : askLimit();
    }
    return limit;
  }

  /** The two ends of a new blocking pipe, the one for reading first. Null if there is none. */
  static int @Nullable [] pipe() {
    try {
      Method method = makePipe != null ? makePipe : findMakePipe();
      makePipe = method;
      int[] ends = new int[2];
      if (method.getReturnType() == void.class) {
        method.invoke(null, (Object) ends);
      } else {
        long both = (Long) method.invoke(null, true);
        ends[0] = (int) (both >>> 32);
        ends[1] = (int) both;
      }
      return ends;
    } catch (ReflectiveOperationException | LinkageError e) {
      return null;
    }
  }

  private static Method findMakePipe() throws ReflectiveOperationException {
    try {
      return Fields.method("sun.nio.fs.LinuxWatchService", "socketpair", int[].class);
    } catch (ReflectiveOperationException notLinux) {
      return Fields.method(IO_UTIL, "makePipe", boolean.class);
    }
  }

  private static int readLimit() {
    try (InputStream in = new FileInputStream("/proc/self/limits")) {
      String table = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
      String row = table.substring(table.indexOf(LIMIT) + LIMIT.length()).trim();
      return Integer.parseInt(row.substring(0, row.indexOf(' ')));
    } catch (IOException | NumberFormatException | IndexOutOfBoundsException notLinux) {
      return 0;
    }
  }

  private static int askLimit() {
    try {
      return (Integer) Fields.method(IO_UTIL, "fdLimit").invoke(null);
    } catch (ReflectiveOperationException | LinkageError e) {
      return 0;
    }
  }
}
