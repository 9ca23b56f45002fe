package dev.sponsor.jdk;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import jdk.internal.access.SharedSecrets;
import org.jspecify.annotations.Nullable;

/**
 * Stops a platform thread without a trace: it blocks in a read from a pipe.
 *
 * <p>Parking would use up the program's permit, and {@code Object.wait} would clear its interrupt
 * status. Both would also show in {@link Thread#getState}.
 */
public final class Gate {
  private final FileDescriptor readable;
  private final FileDescriptor writable;
  private final FileInputStream readEnd;
  private final FileOutputStream writeEnd;
  private final int highestDescriptor;
  private final byte[] token = new byte[1];

  private Gate(int[] pipe) {
    readable = descriptor(pipe[0]);
    writable = descriptor(pipe[1]);
    readEnd = new FileInputStream(readable);
    writeEnd = new FileOutputStream(writable);
    highestDescriptor = Math.max(pipe[0], pipe[1]);
  }

  /** Makes a gate, or returns null on a system without pipes or out of file descriptors. */
  public static @Nullable Gate create() {
    int[] pipe = Descriptors.pipe();
    return pipe == null ? null : new Gate(pipe);
  }

  /** The system gives out the lowest free number, so this many were in use when it was made. */
  public int highestDescriptor() {
    return highestDescriptor;
  }

  /**
   * Tells whether the current thread may pass. A tool such as BlockHound makes reads and writes
   * throw on threads that should never block.
   */
  public boolean isUsable() {
    try {
      return readEnd.read(token, 0, 0) == 0;
    } catch (IOException | RuntimeException | Error refused) {
      return false;
    }
  }

  /** Blocks until the matching {@link #open}, which may have come already. */
  public void pass() {
    try {
      int unused = readEnd.read(token, 0, 1);
    } catch (IOException ignored) {
      // A broken gate holds nobody back.
    }
  }

  /** Lets one thread pass. Returns false if the current thread may not, and another has to. */
  public boolean open() {
    try {
      writeEnd.write(1);
    } catch (IOException ignored) {
      // Only a closed pipe fails, and a read from that does not block.
    } catch (RuntimeException | Error refused) {
      return false;
    }
    return true;
  }

  /** Gives the file descriptors back. Closing the streams would fail when the heap is full. */
  public void close() {
    close(readable);
    close(writable);
  }

  private static void close(FileDescriptor end) {
    try {
      SharedSecrets.getJavaIOFileDescriptorAccess().close(end);
    } catch (IOException ignored) {
      // Nothing was buffered.
    }
  }

  private static FileDescriptor descriptor(int number) {
    FileDescriptor descriptor = new FileDescriptor();
    SharedSecrets.getJavaIOFileDescriptorAccess().set(descriptor, number);
    return descriptor;
  }
}
