package dev.sponsor.agent.rewrite;

import dev.sponsor.model.CodeFacts;
import org.jspecify.annotations.Nullable;

/** Finds out whether a loader's classes can call the hooks. A sandbox's may refuse any name. */
public final class HookAccess {
  private HookAccess() {}

  /**
   * Asks the loader for the bridge, once. The JVM remembers a class that a loader has given it, so
   * no hook asks again.
   */
  public static boolean isGrantedBy(@Nullable ClassLoader loader) {
    if (loader == null || loader.getClass().getName().startsWith("jdk.internal.loader.")) {
      return true;
    }
    CodeFacts facts = CodeFacts.of(loader);
    Boolean known = facts.seesHooks();
    if (known != null) {
      return known;
    }
    boolean granted = ask(loader);
    facts.noteSeesHooks(granted);
    return granted;
  }

  private static boolean ask(ClassLoader loader) {
    try {
      Class.forName(Hook.BRIDGE.replace('/', '.'), false, loader);
      return true;
    } catch (StackOverflowError | OutOfMemoryError e) {
      throw e;
    } catch (Throwable refusal) {
      // The loader is the program's code, and can refuse with anything.
      return false;
    }
  }
}
