package dev.sponsor.jdk.v17;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.JdkRelease.NativeFunction;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/**
 * A function of the C library, called through the stub of {@code jdk.incubator.foreign}, which
 * loads the registers from a buffer. That module is added to the running JVM, which warns of it
 * only when the command line names it.
 *
 * <p>The module's own handles take that buffer from the program's direct memory. When that is used
 * up, each call forces a collection and sleeps for half a second.
 */
final class IncubatorDowncall implements NativeFunction {
  private static final String ABI = "jdk.internal.foreign.abi.";
  private static final int ALIGNMENT = 64;

  private final long function;
  private final MethodHandle invoker;
  private final long stub;

  // The buffer's size, and where its parts lie.
  private final long size;
  private final long functionAt;
  private final long argumentsAt;
  private final long resultAt;

  private IncubatorDowncall(long function, Object abi) throws ReflectiveOperationException {
    this.function = function;
    Object layout = Fields.openMethod(ABI + "BufferLayout", "of", abi.getClass()).invoke(null, abi);
    size = number(layout, "size");
    functionAt = number(layout, "arguments_next_pc");
    argumentsAt = integerRegisters(layout, "input_type_offsets");
    resultAt = integerRegisters(layout, "output_type_offsets");
    String owner = ABI + "ProgrammableInvoker";
    Method generate = Fields.method(owner, "generateAdapter", abi.getClass(), layout.getClass());
    stub = (Long) generate.invoke(null, abi, layout);
    invoker =
        MethodHandles.lookup()
            .unreflect(Fields.method(owner, "invokeNative", long.class, long.class));
  }

  /** Returns null if there is no such function, or it cannot be called. */
  static @Nullable IncubatorDowncall link(String name) {
    try {
      // A library with no handle stands for all that the process has loaded.
      String libraries = "jdk.internal.loader.NativeLibraries";
      Class<?> library = Fields.type(libraries + "$NativeLibraryImpl");
      Method find = Fields.openMethod(libraries, "findEntry0", library, String.class);
      long address = (Long) find.invoke(null, Classes.allocate(library), name);
      Object abi = address == 0 ? null : callingConvention();
      return abi == null ? null : new IncubatorDowncall(address, abi);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError unsupported) {
      return null;
    }
  }

  private static @Nullable Object callingConvention() throws ReflectiveOperationException {
    Fields.openMethod("jdk.internal.module.Modules", "loadModule", String.class)
        .invoke(null, "jdk.incubator.foreign");
    String platform =
        String.valueOf(Fields.openMethod("jdk.internal.foreign.CABI", "current").invoke(null));
    if (platform.equals("SysV")) {
      return Fields.readStatic(Class.forName(ABI + "x64.sysv.CallArranger"), "CSysV");
    }
    return platform.equals("LinuxAArch64")
        ? Fields.readStatic(Class.forName(ABI + "aarch64.CallArranger"), "C")
        : null;
  }

  private static long number(Object layout, String field) {
    return UNSAFE.getLong(layout, Fields.offset(layout.getClass(), field, long.class));
  }

  private static long integerRegisters(Object layout, String field) {
    return ((long[]) Fields.part(layout, Fields.offset(layout.getClass(), field, long[].class)))[0];
  }

  @Override
  public int invoke(long first, long second, long third, long fourth, long fifth) throws Throwable {
    long memory = UNSAFE.allocateMemory(size + ALIGNMENT);
    try {
      long buffer = (memory + ALIGNMENT) & -ALIGNMENT;
      // That also says that no argument is on the stack or in a vector register.
      UNSAFE.setMemory(buffer, size, (byte) 0);
      UNSAFE.putLong(buffer + functionAt, function);
      long registers = buffer + argumentsAt;
      UNSAFE.putLong(registers, first);
      UNSAFE.putLong(registers + Long.BYTES, second);
      UNSAFE.putLong(registers + 2 * Long.BYTES, third);
      UNSAFE.putLong(registers + 3 * Long.BYTES, fourth);
      UNSAFE.putLong(registers + 4 * Long.BYTES, fifth);
      invoker.invokeExact(stub, buffer);
      return (int) UNSAFE.getLong(buffer + resultAt);
    } finally {
      UNSAFE.freeMemory(memory);
    }
  }
}
