package dev.sponsor.jdk.v17;

import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.JdkRelease.NativeFunction;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collections;
import org.jspecify.annotations.Nullable;

/**
 * A function of the C library, called through {@code jdk.incubator.foreign}. That module is added
 * to the running JVM, which warns of it only when the command line names it.
 */
final class IncubatorDowncall implements NativeFunction {
  private static final String MODULE = "jdk.incubator.foreign";
  private static final int PARAMETERS = 5;

  /** One handle serves every function, because linking one generates classes. */
  private static volatile @Nullable MethodHandle shared;

  private final MethodHandle handle;
  private final Object address;

  private IncubatorDowncall(MethodHandle handle, long address) throws ReflectiveOperationException {
    this.handle = handle;
    this.address = type("MemoryAddress").getMethod("ofLong", long.class).invoke(null, address);
  }

  /** Returns null if there is no such function, or it cannot be called. */
  static @Nullable IncubatorDowncall link(String name) {
    try {
      // A library with no handle stands for all that the process has loaded.
      String libraries = "jdk.internal.loader.NativeLibraries";
      Class<?> library = Fields.type(libraries + "$NativeLibraryImpl");
      Method find = Fields.openMethod(libraries, "findEntry0", library, String.class);
      long address = (Long) find.invoke(null, Classes.allocate(library), name);
      return address == 0 ? null : new IncubatorDowncall(sharedHandle(), address);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError unsupported) {
      return null;
    }
  }

  private static MethodHandle sharedHandle() throws ReflectiveOperationException {
    MethodHandle handle = shared;
    if (handle == null) {
      Fields.openMethod("jdk.internal.module.Modules", "loadModule", String.class)
          .invoke(null, MODULE);
      // The public method wants --enable-native-access.
      Object linker =
          Fields.openMethod("jdk.internal.foreign.abi.SharedUtils", "getSystemLinker").invoke(null);
      MethodType type =
          MethodType.methodType(int.class, Collections.<Class<?>>nCopies(PARAMETERS, long.class));
      handle =
          (MethodHandle)
              type("CLinker")
                  .getMethod("downcallHandle", MethodType.class, type("FunctionDescriptor"))
                  .invoke(linker, type, descriptor());
      handle = handle.asType(handle.type().changeParameterType(0, Object.class));
      shared = handle;
    }
    return handle;
  }

  private static Object descriptor() throws ReflectiveOperationException {
    Class<?> layout = type("MemoryLayout");
    Object[] parameters = (Object[]) Array.newInstance(layout, PARAMETERS);
    Arrays.fill(parameters, type("CLinker").getField("C_LONG_LONG").get(null));
    return type("FunctionDescriptor")
        .getMethod("of", layout, parameters.getClass())
        .invoke(null, type("CLinker").getField("C_INT").get(null), parameters);
  }

  private static Class<?> type(String name) {
    return Fields.type(MODULE + "." + name);
  }

  @Override
  public int invoke(long first, long second, long third, long fourth, long fifth) throws Throwable {
    return (int) handle.invokeExact(address, first, second, third, fourth, fifth);
  }
}
