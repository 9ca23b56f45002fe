package dev.sponsor.tests;

import java.lang.reflect.Field;
import java.lang.reflect.Method;

/** Reads the agent's own state, for the few checks that have no outward sign but speed. */
public final class Internals {
  private Internals() {}

  /** What a static method with no parameter answers. */
  public static boolean ask(String type, String method) {
    try {
      Method found = Class.forName(type).getDeclaredMethod(method);
      found.setAccessible(true);
      return (Boolean) found.invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(type + "." + method, e);
    }
  }

  /** The value of a static field. */
  public static Object read(String type, String field) {
    try {
      Field found = Class.forName(type).getDeclaredField(field);
      found.setAccessible(true);
      return found.get(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(type + "." + field, e);
    }
  }
}
