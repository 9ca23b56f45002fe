package dev.sponsor.jdk.patches;

import java.util.List;

/**
 * One call to a hook, in methods of the JDK.
 *
 * @param method the start of the methods' name and descriptor, such as {@code park(}
 * @param where where in them the call goes
 * @param callee for a patch around calls, the start of their name
 * @param hook the name of the hook
 * @param arguments its arguments
 */
public record Patch(
    String method, Where where, String callee, String hook, List<Argument> arguments) {
  /** The places for a call. */
  public enum Where {
    ENTRY,
    /** Before each return. */
    RETURN,
    /** Before each return, and when the method throws. */
    FINALLY,
    /** When the method throws. */
    THROW,
    BEFORE_CALL,
    AFTER_CALL,
    /** The hook takes the call's receiver and arguments. The callee is named in full. */
    INSTEAD_OF_CALL,
    /** At the entry. If the hook returns an object, the method returns it at once. */
    SHORT_CUT,
    /** After each call: the way out for a waiter that has been handed its lock. */
    HAND_OFF,
    /** Nowhere: the method only gets a huge frame. */
    HUGE_FRAME
  }

  /** Where an argument comes from. */
  public enum From {
    NULL,
    CONSTANT,
    THIS,
    PARAMETER,
    FIELD,
    TOP
  }

  /**
   * An argument of a hook.
   *
   * @param from where it comes from
   * @param number the value of a constant, or the index of a parameter
   * @param name the name of a field of {@code this}
   * @param descriptor the type of that field
   */
  public record Argument(From from, int number, String name, String descriptor) {
    public static final Argument THIS = new Argument(From.THIS, 0, "", "");
    public static final Argument NULL = new Argument(From.NULL, 0, "", "");
    public static final Argument FALSE = new Argument(From.CONSTANT, 0, "", "");
    public static final Argument TRUE = new Argument(From.CONSTANT, 1, "", "");
    public static final Argument ONE = TRUE;

    /**
     * What is on top of the stack: a result, or a call's last argument. It must come first. A hook
     * that returns something replaces it.
     */
    public static final Argument TOP = new Argument(From.TOP, 0, "", "");

    /** The patched method's parameter with that index. */
    public static Argument parameter(int index) {
      return new Argument(From.PARAMETER, index, "", "");
    }

    /** A field of {@code this}. */
    public static Argument field(String name, String descriptor) {
      return new Argument(From.FIELD, 0, name, descriptor);
    }
  }

  /** The name of the methods. */
  public String methodName() {
    return method.substring(0, method.indexOf('('));
  }

  /** Tells whether the patch is for the method of its name that has this descriptor. */
  public boolean appliesTo(String descriptor) {
    int start = method.indexOf('(');
    return descriptor.regionMatches(0, method, start, method.length() - start);
  }
}
