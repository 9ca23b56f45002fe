package dev.sponsor.jdk;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import jdk.internal.access.SharedSecrets;
import jdk.internal.misc.Unsafe;
import org.jspecify.annotations.Nullable;

/**
 * Finds the JDK's private classes and fields. One that is missing, or has another type than the
 * agent expects, fails here, at start-up. It is public only for the packages of the releases.
 */
public final class Fields {
  public static final Unsafe UNSAFE = Unsafe.getUnsafe();

  private Fields() {}

  /** A method of one of the JDK's classes, which may then be called whatever its access. */
  public static Method method(String type, String name, Class<?>... parameters)
      throws ReflectiveOperationException {
    Method method = Class.forName(type, false, null).getDeclaredMethod(name, parameters);
    method.setAccessible(true);
    if (Modifier.isNative(method.getModifiers())) {
      JdkRelease.RUNNING.keepFromInflating(method);
    }
    return method;
  }

  /** The same, in a package that start-up has not opened. This loads classes. */
  public static Method openMethod(String type, String name, Class<?>... parameters)
      throws ReflectiveOperationException {
    Class<?> owner = Class.forName(type, false, null);
    SharedSecrets.getJavaLangAccess()
        .addOpens(owner.getModule(), owner.getPackageName(), Fields.class.getModule());
    return method(type, name, parameters);
  }

  /** Loads a class of the JDK without initialising it. */
  public static Class<?> type(String name) {
    try {
      return Class.forName(name, false, null);
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException("this JDK has no class " + name, e);
    }
  }

  /** Where a field that holds a reference lies in its object. */
  public static long offset(Class<?> type, String field) {
    return offset(type, field, Object.class);
  }

  public static long offset(String type, String field) {
    return offset(type(type), field);
  }

  /** The same for a field that holds such values. */
  public static long offset(Class<?> type, String field, Class<?> holds) {
    return UNSAFE.objectFieldOffset(find(type, field, holds, false));
  }

  public static long offset(String type, String field, Class<?> holds) {
    return offset(type(type), field, holds);
  }

  /** The value of a constant, which HotSpot sets when it loads the class. */
  public static int constant(Class<?> type, String name) {
    Field field = find(type, name, int.class, true);
    return UNSAFE.getInt(UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field));
  }

  public static long longConstant(Class<?> type, String name) {
    Field field = find(type, name, long.class, true);
    return UNSAFE.getLong(UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field));
  }

  /** The object in a static field. It is null in a class that has yet to be initialised. */
  public static @Nullable Object readStatic(Class<?> type, String name) {
    Field field = find(type, name, Object.class, true);
    return read(UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field));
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

  private static Field find(Class<?> type, String name, Class<?> holds, boolean isStatic) {
    Field field;
    try {
      field = type.getDeclaredField(name);
    } catch (NoSuchFieldException e) {
      throw new IllegalStateException("this JDK has no field " + type.getName() + "." + name, e);
    }
    if (!holds.isAssignableFrom(field.getType())
        || Modifier.isStatic(field.getModifiers()) != isStatic) {
      throw new IllegalStateException(
          "this JDK has \""
              + field
              + "\", where Sponsor expects "
              + (isStatic ? "static " : "")
              + holds.getName());
    }
    return field;
  }
}
