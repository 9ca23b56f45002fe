package dev.sponsor.agent;

import dev.sponsor.agent.libraries.LibraryTransformer;
import dev.sponsor.agent.rewrite.ApplicationTransformer;
import dev.sponsor.model.ApplicationCode;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.List;

/**
 * The rewriting of the program's classes that were loaded before the agent: from an AOT cache, by
 * another agent, or before a late attachment.
 *
 * @param count how many there were
 * @param failures those that the JVM refused to change, each with the cause
 */
public record LoadedClasses(int count, List<String> failures) {
  // Each batch stops the JVM once, for a time that grows with its size.
  private static final int BATCH = 256;

  private static final int MOST_FAILURES_NAMED = 5;

  static LoadedClasses rewrite(
      ApplicationTransformer transformer, LibraryTransformer libraries, Instrumentation tools) {
    List<Class<?>> classes = new ArrayList<>();
    for (Class<?> type : tools.getAllLoadedClasses()) {
      if ((transformer.wants(type) || libraries.wants(type)) && tools.isModifiableClass(type)) {
        ApplicationCode.note(type.getName(), type.getProtectionDomain());
        classes.add(type);
      }
    }
    return retransform(classes, tools);
  }

  /** Has those classes rewritten again. */
  public static LoadedClasses retransform(List<Class<?>> classes, Instrumentation tools) {
    List<String> failures = new ArrayList<>();
    for (int from = 0; from < classes.size(); from += BATCH) {
      retransform(classes.subList(from, Math.min(from + BATCH, classes.size())), tools, failures);
    }
    return new LoadedClasses(classes.size(), failures);
  }

  /** What to tell the user of the failures: nothing, or a headline and the first few. */
  public List<String> describeFailures() {
    List<String> lines = new ArrayList<>();
    if (!failures.isEmpty()) {
      lines.add(
          "The JVM refused to change " + failures.size() + " classes, which run as they were:");
    }
    for (int i = 0; i < Math.min(failures.size(), MOST_FAILURES_NAMED); i++) {
      lines.add("- " + failures.get(i));
    }
    return lines;
  }

  /** The JVM refuses a batch as a whole, so a refused one is halved until the cause is alone. */
  private static void retransform(
      List<Class<?>> batch, Instrumentation tools, List<String> failures) {
    try {
      tools.retransformClasses(batch.toArray(new Class<?>[0]));
    } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError e) {
      if (batch.size() == 1) {
        failures.add(batch.get(0).getName() + ": " + e);
      } else {
        retransform(batch.subList(0, batch.size() / 2), tools, failures);
        retransform(batch.subList(batch.size() / 2, batch.size()), tools, failures);
      }
    }
  }
}
