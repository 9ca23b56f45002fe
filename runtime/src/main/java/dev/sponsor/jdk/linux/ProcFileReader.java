package dev.sponsor.jdk.linux;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.lang.reflect.Method;
import jdk.internal.access.SharedSecrets;

/**
 * Reads the start of small files, for one thread that may take none of the program's locks.
 *
 * <p>A stream that is opened by name registers with the JDK's cleaner, under a monitor that all the
 * program's streams share. So this opens one stream again and again, and allocates nothing.
 */
public final class ProcFileReader {
  private final FileDescriptor descriptor = new FileDescriptor();
  private final FileInputStream stream = new FileInputStream(descriptor);
  private final Object[] arguments = new Object[1];
  private final Method open;

  /** A reader. It loads classes when it is made, and in its first 200 reads. */
  public ProcFileReader() throws NoSuchMethodException {
    open = FileInputStream.class.getDeclaredMethod("open0", String.class);
    open.setAccessible(true);
  }

  /** Returns how many bytes it has read, or -1 if the file is gone or cannot be opened. */
  public int read(String file, byte[] into) {
    try {
      arguments[0] = file;
      open.invoke(stream, arguments);
      try {
        return stream.read(into);
      } finally {
        SharedSecrets.getJavaIOFileDescriptorAccess().close(descriptor);
      }
    } catch (ReflectiveOperationException | IOException e) {
      return -1;
    }
  }
}
