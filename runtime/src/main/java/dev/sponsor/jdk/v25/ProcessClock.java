package dev.sponsor.jdk.v25;

import static dev.sponsor.jdk.Fields.UNSAFE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.sponsor.jdk.Fields;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.function.LongSupplier;
import jdk.internal.misc.VM;
import org.jspecify.annotations.Nullable;

/**
 * The CPU time of the process, from {@code clock_gettime} on 64-bit Linux. The JDK's own readings
 * move in steps of 10 ms, which is a fifth of a small container's quota.
 */
final class ProcessClock implements LongSupplier {
  private static final int CLOCK_PROCESS_CPUTIME_ID = 2;
  private static final long RTLD_DEFAULT = 0;

  // A method handle generates a class at its 128th call.
  private static final int WARM_UP_CALLS = 200;

  private final MethodHandle getTime;

  /** The address of a {@code timespec}, which is never freed. */
  private final long time = UNSAFE.allocateMemory(2 * Long.BYTES);

  private ProcessClock(MethodHandle getTime) {
    this.getTime = getTime;
  }

  /** Returns null where the call cannot be made, or the JVM was told to deny native access. */
  static @Nullable ProcessClock link() {
    if (UNSAFE.addressSize() != Long.BYTES
        || Arrays.asList(VM.getRuntimeArguments()).contains("--illegal-native-access=deny")) {
      return null;
    }
    try {
      // The public lookup would set up the file system and the network before the program can.
      Method find =
          Fields.method(
              "jdk.internal.loader.NativeLibrary", "findEntry0", long.class, String.class);
      long address = (Long) find.invoke(null, RTLD_DEFAULT, "clock_gettime");
      if (address == 0) {
        return null;
      }
      // The public method would warn, in the name of all the program's unnamed modules.
      Method bind =
          Fields.method(
              "jdk.internal.foreign.abi.AbstractLinker",
              "downcallHandle0",
              FunctionDescriptor.class,
              Linker.Option[].class);
      FunctionDescriptor type = FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG);
      MethodHandle call =
          (MethodHandle) bind.invoke(Linker.nativeLinker(), type, new Linker.Option[0]);
      ProcessClock clock = new ProcessClock(call.bindTo(MemorySegment.ofAddress(address)));
      for (int i = 0; i < WARM_UP_CALLS; i++) {
        var _ = clock.getAsLong();
      }
      return clock;
    } catch (ReflectiveOperationException | RuntimeException | LinkageError unsupported) {
      return null;
    }
  }

  @Override
  public long getAsLong() {
    try {
      int failed = (int) getTime.invokeExact(CLOCK_PROCESS_CPUTIME_ID, time);
      if (failed != 0) {
        throw new IllegalStateException("clock_gettime failed");
      }
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
    return UNSAFE.getLong(time) * 1_000_000_000 + UNSAFE.getLong(time + Long.BYTES);
  }
}
