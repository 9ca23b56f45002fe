package dev.sponsor.agent;

import dev.sponsor.agent.options.OptionException;
import dev.sponsor.agent.testing.HangGuard;
import dev.sponsor.jdk.JdkRelease;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import org.jspecify.annotations.Nullable;

/** Installs the agent for the JUnit extension. */
public final class TestStartup {
  private TestStartup() {}

  /**
   * Returns what runs a test, or null if the mode is off.
   *
   * @param options null if the agent was given on the command line, with options of its own
   */
  public static @Nullable Object guard(@Nullable String options, Instrumentation tools)
      throws ClassNotFoundException, UnmodifiableClassException {
    if (options != null && !Startup.isInstalled() && JdkRelease.RUNNING.obstacle() == null) {
      try {
        // Tests want their hangs explained, and their threads scheduled as ever.
        boolean modeless =
            !("," + options).contains(",mode=") && System.getProperty("sponsor.mode") == null;
        LateStartup.install(
            modeless ? "mode=observe" + (options.isBlank() ? "" : "," + options) : options, tools);
      } catch (OptionException e) {
        throw new IllegalArgumentException(e.getMessage(), e);
      }
    }
    return Startup.isInstalled() ? new HangGuard(tools) : null;
  }
}
