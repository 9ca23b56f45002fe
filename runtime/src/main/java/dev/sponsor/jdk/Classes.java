package dev.sponsor.jdk;

import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLConnection;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import jdk.internal.access.JavaLangAccess;
import jdk.internal.access.SharedSecrets;
import org.jspecify.annotations.Nullable;

/**
 * What the JVM knows of classes and their loaders. Nothing here loads or initialises one of the
 * program's.
 */
public final class Classes {
  // Asking the JVM is a native call, so the answer is kept once it is yes. A harmless race.
  private static final ClassValue<boolean[]> INITIALISED =
      new ClassValue<>() {
        @Override
        protected boolean[] computeValue(Class<?> type) {
          return new boolean[1];
        }
      };

  private Classes() {}

  /** Makes an object with no constructor, and so with no reflection. */
  public static Object allocate(Class<?> type) throws InstantiationException {
    return Fields.UNSAFE.allocateInstance(type);
  }

  /** Defines a class in any package of a loader, which is not asked. */
  public static Class<?> define(
      byte[] code, ClassLoader loader, @Nullable ProtectionDomain domain) {
    return Fields.UNSAFE.defineClass(null, code, 0, code.length, loader, domain);
  }

  /** Tells whether the class's initialiser has returned, so that reading its fields cannot wait. */
  public static boolean isInitialised(Class<?> type) {
    boolean[] known = INITIALISED.get(type);
    if (!known[0]) {
      known[0] = !Fields.UNSAFE.shouldBeInitialized(type);
    }
    return known[0];
  }

  /** How often agents have redefined or retransformed the class itself, or less. */
  public static int redefinitions(Class<?> type) {
    // The JVM also counts those of a superclass.
    long count = Fields.offset(Class.class, "classRedefinedCount", int.class);
    Class<?> parent = type.getSuperclass();
    return Fields.UNSAFE.getInt(type, count)
        - (parent == null ? 0 : Fields.UNSAFE.getInt(parent, count));
  }

  /** Tells whether this run records classes for an AOT cache or a static archive. */
  public static boolean areBeingArchived() {
    return JdkRelease.RUNNING.isArchiving();
  }

  /** Tells whether it is one of the JDK's core classes. A proxy can be in the boot loader too. */
  public static boolean isOfJavaBase(Class<?> type) {
    return type.getModule() == Object.class.getModule();
  }

  /**
   * Tells whether a class has that method from the JDK. Reflection would load every class that its
   * other methods name.
   */
  public static boolean inheritsFromJdk(
      Class<?> type, String method, Class<?> result, Class<?>... parameters) {
    if (isOfJavaBase(type)) {
      return true;
    }
    Fields.UNSAFE.ensureClassInitialized(Lookup.class);
    Lookup trusted =
        (Lookup) Objects.requireNonNull(Fields.readStatic(Lookup.class, "IMPL_LOOKUP"));
    try {
      MethodHandle found =
          trusted.findVirtual(type, method, MethodType.methodType(result, parameters));
      return isOfJavaBase(trusted.revealDirect(found).getDeclaringClass());
    } catch (ReflectiveOperationException | LinkageError e) {
      return false;
    }
  }

  /** The concurrent map in which the JDK keeps values for as long as the loader lives. */
  @SuppressWarnings("unchecked") // Each user of the map has keys of its own.
  public static Map<Object, Object> valuesOf(ClassLoader loader) {
    return (Map<Object, Object>)
        SharedSecrets.getJavaLangAccess().createOrGetClassLoaderValueMap(loader);
  }

  /** Tells whether the JDK generated the class for a lambda or a method reference. */
  public static boolean isLambda(Class<?> type) {
    return type.isHidden() && type.isSynthetic();
  }

  /**
   * The methods that a lambda's class calls, although it has no class file, each as its owner's
   * internal name, its name and its descriptor. Loads classes, so only a spare thread may call it.
   */
  public static List<String[]> callsOfLambda(Class<?> lambda) throws ReflectiveOperationException {
    Object pool =
        JavaLangAccess.class
            .getMethod("getConstantPool", Class.class)
            .invoke(SharedSecrets.getJavaLangAccess(), lambda);
    Method tagAt = pool.getClass().getMethod("getTagAt", int.class);
    Method memberAt = pool.getClass().getMethod("getMemberRefInfoAt", int.class);
    int size = (Integer) pool.getClass().getMethod("getSize").invoke(pool);
    List<String[]> calls = new ArrayList<>();
    for (int index = 1; index < size; index++) {
      if (tagAt.invoke(pool, index).toString().endsWith("METHODREF")) {
        calls.add((String[]) memberAt.invoke(pool, index));
      }
    }
    return calls;
  }

  /** The class file, as its loader shows it. That runs the loader's code, which may block. */
  public static byte @Nullable [] fileOf(Class<?> type) throws IOException {
    try (InputStream in = open(type, "/" + type.getName().replace('.', '/') + ".class")) {
      return in == null ? null : in.readAllBytes();
    }
  }

  /** A loader's own stream would leave its jar open, in a cache of the JDK's, after it has gone. */
  private static @Nullable InputStream open(Class<?> type, String file) throws IOException {
    URL location = type.getResource(file);
    if (location == null || !location.getProtocol().equals("jar")) {
      return type.getResourceAsStream(file);
    }
    URLConnection connection = location.openConnection();
    connection.setUseCaches(false);
    return connection.getInputStream();
  }
}
