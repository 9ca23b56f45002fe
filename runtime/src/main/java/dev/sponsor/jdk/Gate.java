package dev.sponsor.jdk;

import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import sun.nio.ch.IOUtil;

/**
 * Stops a platform thread without a trace: it blocks in a read from a pipe.
 *
 * <p>Parking would use up the program's permit, and {@code Object.wait} would clear its interrupt
 * status. Both would also show in {@link Thread#getState}.
 */
public final class Gate {
  private static volatile @Nullable Method makePipe;
  private static volatile int descriptorLimit = -1;

  private final FileInputStream readEnd;
  private final FileOutputStream writeEnd;

  private Gate(long pipe) {
    readEnd = new FileInputStream(IOUtil.newFD((int) (pipe >>> 32)));
    writeEnd = new FileOutputStream(IOUtil.newFD((int) pipe));
  }

  /** Makes a gate, or returns null on a system without pipes or out of file descriptors. */
  public static @Nullable Gate create() {
    try {
      Method method = makePipe;
      if (method == null) {
        method = IOUtil.class.getDeclaredMethod("makePipe", boolean.class);
        method.setAccessible(true);
        makePipe = method;
      }
      return new Gate((Long) method.invoke(null, true));
    } catch (ReflectiveOperationException | LinkageError e) {
      return null;
    }
  }

  /** How many file descriptors the process may have, or 0 if that cannot be learnt. */
  public static int descriptorLimit() {
    if (descriptorLimit < 0) {
      try {
        Method method = IOUtil.class.getDeclaredMethod("fdLimit");
        method.setAccessible(true);
        descriptorLimit = (Integer) method.invoke(null);
      } catch (ReflectiveOperationException | LinkageError e) {
        descriptorLimit = 0;
      }
    }
    return descriptorLimit;
  }

  /** Blocks until the matching {@link #open}, which may have come already. */
  public void pass() {
    try {
      readEnd.read();
    } catch (IOException ignored) {
      // A broken gate holds nobody back.
    }
  }

  /** Lets one thread pass. */
  public void open() {
    try {
      writeEnd.write(1);
    } catch (IOException ignored) {
      // Only a closed pipe fails, and a read from that does not block.
    }
  }

  /** Gives the file descriptors back. */
  public void close() {
    try (readEnd) {
      writeEnd.close();
    } catch (IOException ignored) {
      // Nothing was buffered.
    }
  }
}
