package dev.sponsor.jdk.v25;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.JdkRelease.NativeFunction;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** A function of the C library, called through the foreign function API. */
final class Downcall implements NativeFunction {
  private static final long RTLD_DEFAULT = 0;

  /** One handle serves every function, because linking one generates classes. */
  private static volatile @Nullable MethodHandle shared;

  private final MethodHandle handle;
  private final MemorySegment address;

  private Downcall(MethodHandle handle, long address) {
    this.handle = handle;
    this.address = MemorySegment.ofAddress(address);
  }

  /** Returns null if there is no such function, or it cannot be called. */
  static @Nullable Downcall link(String name) {
    try {
      // The public lookup would set up the file system and the network before the program can.
      Method find =
          Fields.openMethod(
              "jdk.internal.loader.NativeLibrary", "findEntry0", long.class, String.class);
      long address = (Long) find.invoke(null, RTLD_DEFAULT, name);
      return address == 0 ? null : new Downcall(sharedHandle(), address);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError unsupported) {
      return null;
    }
  }

  private static MethodHandle sharedHandle() throws ReflectiveOperationException {
    MethodHandle handle = shared;
    if (handle == null) {
      // The public method would warn, in the name of all the program's unnamed modules.
      Method bind =
          Fields.openMethod(
              "jdk.internal.foreign.abi.AbstractLinker",
              "downcallHandle0",
              FunctionDescriptor.class,
              Linker.Option[].class);
      FunctionDescriptor type =
          FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
      handle = (MethodHandle) bind.invoke(Linker.nativeLinker(), type, new Linker.Option[0]);
      shared = handle;
    }
    return handle;
  }

  @Override
  public int invoke(long first, long second, long third, long fourth, long fifth) throws Throwable {
    return (int) handle.invokeExact(address, first, second, third, fourth, fifth);
  }
}
