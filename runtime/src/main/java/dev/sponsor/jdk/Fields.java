package dev.sponsor.jdk;

import java.lang.reflect.Method;
import jdk.internal.misc.Unsafe;
import org.jspecify.annotations.Nullable;

/**
 * Finds the JDK's private classes and fields. A missing one fails here, at start-up. It is public
 * only for the packages of the releases.
 */
public final class Fields {
  public static final Unsafe UNSAFE = Unsafe.getUnsafe();

  private Fields() {}

  /** A method of one of the JDK's classes, which may then be called whatever its access. */
  public static Method method(String type, String name, Class<?>... parameters)
      throws ReflectiveOperationException {
    Method method = Class.forName(type, false, null).getDeclaredMethod(name, parameters);
    method.setAccessible(true);
    return method;
  }

  /** Loads a class of the JDK without initialising it. */
  public static Class<?> type(String name) {
    try {
      return Class.forName(name, false, null);
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException("this JDK has no class " + name, e);
    }
  }

  public static long offset(Class<?> type, String field) {
    try {
      return UNSAFE.objectFieldOffset(type, field);
    } catch (InternalError e) {
      throw new IllegalStateException("this JDK has no field " + type.getName() + "." + field, e);
    }
  }

  public static long offset(String type, String field) {
    return offset(type(type), field);
  }

  /** The value of a constant, which HotSpot puts in the class object when it loads the class. */
  public static int constant(Class<?> type, String name) {
    return UNSAFE.getInt(type, offset(type, name));
  }

  public static long longConstant(Class<?> type, String name) {
    return UNSAFE.getLong(type, offset(type, name));
  }

  public static @Nullable Object read(Object holder, long offset) {
    return UNSAFE.getReferenceVolatile(holder, offset);
  }

  /** Reads a final field that is never null. */
  public static Object part(Object holder, long offset) {
    return UNSAFE.getReference(holder, offset);
  }

  /** The field of an object, or null if the object is not of the type that declares it. */
  public static @Nullable Object readNamed(@Nullable Object holder, String type, String field) {
    Class<?> declarer = holder == null ? null : holder.getClass();
    while (declarer != null && !declarer.getName().equals(type)) {
      declarer = declarer.getSuperclass();
    }
    return holder == null || declarer == null ? null : read(holder, offset(declarer, field));
  }
}
