package dev.sponsor.agent;

import dev.sponsor.agent.options.OptionException;
import dev.sponsor.agent.options.Options;
import dev.sponsor.hooks.PreAttachWaits;
import dev.sponsor.model.Settings;
import dev.sponsor.model.Settings.Mode;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Installs the agent in a JVM whose program is already running. */
final class LateStartup {

  private LateStartup() {}

  /** Installs it. Returns what was done, and what that cannot cover. */
  static List<String> install(String options, Instrumentation tools)
      throws OptionException, ClassNotFoundException, UnmodifiableClassException {
    Settings settings = Options.read(options);
    if (settings.mode() == Mode.OFF) {
      return List.of("Nothing was installed, because the mode is off.");
    }
    LoadedClasses classes = Startup.install(settings, options, tools);

    int virtualThreads = PreAttachWaits.adopt();

    List<String> lines = new ArrayList<>();
    lines.add(
        "The agent is installed, with mode=%s. Classes that were loaded before it: %d."
            .formatted(settings.mode().name().toLowerCase(Locale.ROOT), classes.count()));
    lines.addAll(classes.describeFailures());
    lines.addAll(limits(settings.mode(), virtualThreads));
    return lines;
  }

  private static List<String> limits(Mode mode, int virtualThreads) {
    List<String> lines = new ArrayList<>(List.of("Late attachment cannot cover:"));
    if (mode != Mode.OBSERVE && virtualThreads > 0) {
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
