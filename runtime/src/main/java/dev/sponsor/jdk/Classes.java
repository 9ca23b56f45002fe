package dev.sponsor.jdk;

import java.util.Map;
import jdk.internal.access.SharedSecrets;

/** What the JVM knows of classes and their loaders. Nothing here loads or initialises a class. */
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

  /** Tells whether the class's initialiser has returned, so that reading its fields cannot wait. */
  public static boolean isInitialised(Class<?> type) {
    boolean[] known = INITIALISED.get(type);
    if (!known[0]) {
      known[0] = !Fields.UNSAFE.shouldBeInitialized(type);
    }
    return known[0];
  }

  /** The concurrent map in which the JDK keeps values for as long as the loader lives. */
  @SuppressWarnings("unchecked") // Each user of the map has keys of its own.
  public static Map<Object, Object> valuesOf(ClassLoader loader) {
    return (Map<Object, Object>)
        SharedSecrets.getJavaLangAccess().createOrGetClassLoaderValueMap(loader);
  }
}
