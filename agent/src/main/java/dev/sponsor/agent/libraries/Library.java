package dev.sponsor.agent.libraries;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the agent changes in one library, or in one of its jars. A subclass lists that in its
 * constructor, and has the advice as nested classes.
 *
 * <p>Advice is never run where it stands: its code is copied into the library's methods. So it may
 * use whatever they can, and the hooks, but nothing else of the agent's. Classes are named as in
 * class files.
 */
public abstract class Library {
  /**
   * Advice for some methods of a class.
   *
   * @param advice the class that has it
   * @param methods the starts of their names and descriptors, of which at least one must be there
   */
  record Weave(String advice, List<String> methods) {
    /** Tells whether it is for that method, in a copy whose packages have that prefix. */
    boolean appliesTo(String nameAndDescriptor, String prefix) {
      String original =
          nameAndDescriptor.replace(prefix + Libraries.RELOCATABLE, Libraries.RELOCATABLE);
      for (String method : methods) {
        if (original.startsWith(method)) {
          return true;
        }
      }
      return false;
    }
  }

  /** A class that is changed. */
  static final class Target {
    final List<Weave> weaves = new ArrayList<>();
    boolean optional;
    boolean tagged;
  }

  final String name;
  final Map<String, Target> targets = new LinkedHashMap<>();
  final List<String> prerequisites = new ArrayList<>();

  /** A class of each package, perhaps in another module, that the advice uses. */
  final List<String> used = new ArrayList<>();

  /** The agent's classes that the advice uses, with the names that they get in the library. */
  final Map<String, String> helpers = new LinkedHashMap<>();

  @Nullable String resultAdapter;
  private Target current = new Target();

  /** One that messages call by that name. */
  protected Library(String name) {
    this.name = name;
  }

  /**
   * Names a class of another jar, whose package the advice may use. Without that, the library is
   * left alone and nothing is said.
   */
  protected final void onlyWith(String type) {
    prerequisites.add(type);
    usesPackageOf(type);
  }

  /** The same, but a version without that class does not match, and draws a line. */
  protected final void usesPackageOf(String type) {
    used.add(type);
  }

  /** Begins the changes to a class. */
  protected final void in(String type) {
    current = new Target();
    targets.put(type, current);
  }

  /** The same, for a class that some supported versions do not have. */
  protected final void inOptional(String type) {
    in(type);
    current.optional = true;
  }

  /** Gives that class the field in which hooks keep a tag. */
  protected final void tagged() {
    current.tagged = true;
  }

  /** Puts advice in the methods of that class whose name and descriptor start in one such way. */
  protected final void advise(Class<?> advice, String... methods) {
    current.weaves.add(new Weave(advice.getName().replace('.', '/'), List.of(methods)));
  }

  /**
   * Has a class of this one's package defined in a package of the library, so that it can implement
   * the library's interfaces. Returns its name there.
   */
  protected final String helper(String simpleName, String inPackage) {
    String renamed = inPackage + "Sponsor" + simpleName;
    helpers.put(getClass().getPackageName().replace('.', '/') + "/" + simpleName, renamed);
    return renamed;
  }

  /** Names the helper that gives a method's priority to a result of one of the library's types. */
  protected final void adaptResultsWith(String helper) {
    resultAdapter = helper;
  }
}
