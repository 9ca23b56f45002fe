package dev.sponsor.agent;

import dev.sponsor.agent.options.OptionException;
import dev.sponsor.agent.options.Options;
import dev.sponsor.agent.rewrite.ApplicationTransformer;
import dev.sponsor.model.Settings;
import dev.sponsor.model.Settings.Mode;
import dev.sponsor.sync.EarlierWaits;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Installs the agent in a JVM whose program is already running. */
final class LateStartup {
  // Each batch stops the JVM once, for a time that grows with its size.
  private static final int BATCH = 256;
  private static final int MOST_FAILURES_NAMED = 5;

  private static volatile boolean installed;

  private LateStartup() {}

  /** Tells whether the agent came to this JVM after its program had started. */
  static boolean hasInstalled() {
    return installed;
  }

  /** Installs it. Returns what was done, and what that cannot cover. */
  static List<String> install(String options, Instrumentation tools)
      throws OptionException, ClassNotFoundException, UnmodifiableClassException {
    Settings settings = Options.read(options);
    if (settings.mode() == Mode.OFF) {
      return List.of("Nothing was installed, because the mode is off.");
    }
    ApplicationTransformer transformer = Startup.install(settings, tools);
    installed = true;
    List<Class<?>> classes =
        Arrays.<Class<?>>stream(tools.getAllLoadedClasses())
            .filter(type -> tools.isModifiableClass(type) && transformer.wants(type))
            .toList();
    List<String> failures = new ArrayList<>();
    for (int from = 0; from < classes.size(); from += BATCH) {
      retransform(classes.subList(from, Math.min(from + BATCH, classes.size())), tools, failures);
    }
    int virtualThreads = EarlierWaits.adopt();

    List<String> lines = new ArrayList<>();
    lines.add(
        "The agent is installed, with mode=%s. Classes that were loaded before it: %d."
            .formatted(settings.mode().name().toLowerCase(Locale.ROOT), classes.size()));
    if (!failures.isEmpty()) {
      lines.add("The JVM refused to change " + failures.size() + ", which run as they were:");
      failures.stream().limit(MOST_FAILURES_NAMED).forEach(failure -> lines.add("- " + failure));
    }
    lines.addAll(limits(settings.mode(), virtualThreads));
    return lines;
  }

  /** The JVM refuses a batch as a whole, so a refused one is halved until the cause is alone. */
  private static void retransform(
      List<Class<?>> batch, Instrumentation tools, List<String> failures) {
    try {
      tools.retransformClasses(batch.toArray(new Class<?>[0]));
    } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError e) {
      if (batch.size() == 1) {
        failures.add(batch.getFirst().getName() + ": " + e);
      } else {
        retransform(batch.subList(0, batch.size() / 2), tools, failures);
        retransform(batch.subList(batch.size() / 2, batch.size()), tools, failures);
      }
    }
  }

  private static List<String> limits(Mode mode, int virtualThreads) {
    List<String> lines = new ArrayList<>(List.of("Late attachment cannot cover:"));
    if (mode != Mode.OBSERVE) {
      lines.add(
          "- Virtual threads that exist already ("
              + virtualThreads
              + " now). They stay on the JDK's scheduler, which has no priorities.");
    }
    lines.add(
        "- Methods that are running now. Until it is next called, such a method keeps its old"
            + " code, with no preemption and no rules.");
    lines.add(
        "- Permits and read locks that were taken, and tasks that were submitted, before now."
            + " Their holders and producers are unknown.");
    lines.add(
        "- Waits in progress for a CompletableFuture, a condition, a queue or a thread's end.");
    return lines;
  }
}
