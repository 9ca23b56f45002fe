package dev.sponsor.agent;

import dev.sponsor.agent.analysis.MethodSummaryReader;
import dev.sponsor.agent.inspect.StallSampler;
import dev.sponsor.agent.libraries.LibraryTransformer;
import dev.sponsor.agent.live.LiveSettings;
import dev.sponsor.agent.meters.MeterBinding;
import dev.sponsor.agent.options.OptionException;
import dev.sponsor.agent.options.Options;
import dev.sponsor.agent.patch.Bridge;
import dev.sponsor.agent.patch.JdkTransformer;
import dev.sponsor.agent.profile.Profiler;
import dev.sponsor.agent.rewrite.ApplicationTransformer;
import dev.sponsor.agent.rewrite.JdkPollTransformer;
import dev.sponsor.hooks.HogSampler;
import dev.sponsor.hooks.Housekeeping;
import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.CompilerHint;
import dev.sponsor.jdk.JdkRelease;
import dev.sponsor.jdk.OwnThread;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.model.Rule;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Settings;
import dev.sponsor.producers.CallGraphSummary;
import dev.sponsor.report.Outputs;
import dev.sponsor.report.Profile;
import dev.sponsor.report.Profiles;
import dev.sponsor.report.StallWatch;
import dev.sponsor.report.Watchdog;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Installs the agent, once {@link BootClasses} has defined the runtime. */
public final class Startup {

  private static @Nullable LiveSettings live;
  private static @Nullable String firstArgument;

  private Startup() {}

  /** Warns at exit of rules and globs that did nothing, which is usually a misspelt name. */
  private static final class RuleCheck extends OwnThread {

    private final ApplicationTransformer transformer;

    RuleCheck(ApplicationTransformer transformer) {
      super("sponsor-rules");

      this.transformer = transformer;
    }

    @Override
    public void run() {
      if (transformer.includesNothing()) {
        StandardError.print(
            "warning: \"include\" matched no class, so none was rewritten; a glob must match the"
                + " whole name, as com.acme.* does");
      }
      for (Rule rule : RuntimeConfig.rules().unmatched()) {
        StandardError.print("warning: the rule \"" + rule.key() + "\" matched nothing");
      }
    }
  }

  /** Leaves it to the watchdog to load the sampler, so that start-up does not pay for that. */
  private record LateStallSampler(Instrumentation tools) implements Supplier<StallWatch> {
    @Override
    public StallWatch get() {
      return new StallSampler(tools);
    }
  }

  /** The same for the profiler, which most programs never ask for. */
  private static final class LateProfiler implements Supplier<Supplier<Profile>> {
    @Override
    public Supplier<Profile> get() {
      return Profiler.begin();
    }
  }

  /** The same for Micrometer's meters. */
  private static final class LateMeters implements Consumer<Object> {
    @Override
    public void accept(Object registry) {
      MeterBinding.request(registry);
    }
  }

  /** Starts the agent before {@code main}. A bad option ends the JVM. */
  public static synchronized void premain(@Nullable String argument, Instrumentation tools)
      throws ClassNotFoundException, UnmodifiableClassException {
    Settings settings;
    try {
      settings = Options.read(argument);
    } catch (OptionException e) {
      StandardError.print(String.valueOf(e.getMessage()));
      Runtime.getRuntime().halt(1);
      return;
    }
    String obstacle = JdkRelease.RUNNING.obstacle();
    if (live != null) {
      if (argument != null && !argument.isEmpty() && !Objects.equals(argument, firstArgument)) {
        StandardError.print(
            "the agent was given twice; it ignores the options \"" + argument + "\"");
      }
    } else if (settings.mode() != Settings.Mode.OFF && obstacle != null) {
      StandardError.print(obstacle + "; the program runs without the agent");
    } else if (settings.mode() != Settings.Mode.OFF && Classes.areBeingArchived()) {
      // HotSpot crashes when it writes a cache after Thread has been retransformed.
      StandardError.print("this run records an AOT cache; the program runs without the agent");
    } else if (settings.mode() != Settings.Mode.OFF) {
      firstArgument = argument;
      List<String> failures = install(settings, argument, tools).describeFailures();
      if (!failures.isEmpty()) {
        StandardError.print("warning: " + failures.remove(0), failures.toArray(new String[0]));
      }
    }
  }

  /** Tells whether the agent is at work in this JVM. */
  static synchronized boolean isInstalled() {
    return live != null;
  }

  /** The options of the agent that is at work in this JVM, if one is. */
  static synchronized @Nullable LiveSettings liveSettings() {
    return live;
  }

  /** Starts the runtime and puts the hooks in. */
  static synchronized LoadedClasses install(
      Settings settings, @Nullable String argument, Instrumentation tools)
      throws ClassNotFoundException, UnmodifiableClassException {
    RuntimeConfig.configure(settings);
    new CompilerHint().start();
    // Whatever this JDK lacks shows here, before anything has been changed.
    for (Class<?> type : BootClasses.defined()) {
      if (!type.getName().contains(".asm.") && !type.getName().startsWith("dev.sponsor.agent.")) {
        Class.forName(type.getName(), true, null);
      }
    }
    Bridge bridge = Bridge.define(BootClasses.bridge());
    CallGraphSummary.readWith(new MethodSummaryReader());
    HogSampler.rewriteWith(new JdkPollTransformer(settings, tools));
    Housekeeping.start();
    JdkTransformer.install(bridge, settings.rules(), tools);

    Housekeeping.adoptThreads();
    ApplicationTransformer transformer = new ApplicationTransformer(settings);
    live = new LiveSettings(argument, tools, transformer);
    tools.addTransformer(transformer, true);
    LibraryTransformer libraries = new LibraryTransformer(settings, tools);
    tools.addTransformer(libraries, true);
    LoadedClasses earlier = LoadedClasses.rewrite(transformer, libraries, tools);
    Watchdog.begin(settings, new LateStallSampler(tools));
    Profiles.takeFrom(new LateProfiler());
    Outputs.begin(settings, tools.getAllLoadedClasses(), new LateMeters());
    if (settings.auto() || settings.report() != null) {
      Profiles.start();
    }
    try {
      live.watchFile();
    } catch (OptionException e) {
      throw new IllegalStateException("the options were read a moment ago", e);
    }
    if (!settings.rules().all().isEmpty() || !settings.include().isEmpty()) {
      Runtime.getRuntime().addShutdownHook(new RuleCheck(transformer));
    }
    return earlier;
  }
}
