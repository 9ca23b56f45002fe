package dev.sponsor.jdk;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import jdk.internal.access.JavaLangAccess;
import jdk.internal.access.SharedSecrets;

/** Finds the method behind a lambda or a method reference, whose class has no class file. */
public final class Lambdas {
  private Lambdas() {}

  /** Tells whether the JDK generated the class for a lambda or a method reference. */
  public static boolean isLambda(Class<?> type) {
    return type.isHidden() && type.isSynthetic();
  }

  /**
   * The methods that the class calls, each as its owner's internal name, its name and its
   * descriptor. Loads classes, so only a spare thread may call it.
   */
  public static List<String[]> callsOf(Class<?> lambda) throws ReflectiveOperationException {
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
}
