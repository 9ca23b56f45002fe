package dev.sponsor.agent.diagnose;

import dev.sponsor.agent.code.Examiner;
import dev.sponsor.agent.inspect.Inspector;
import dev.sponsor.agent.inspect.Inspector.Look;
import dev.sponsor.agent.inspect.Stillness;
import dev.sponsor.agent.patch.JdkTransformer;
import dev.sponsor.hazard.Finding;
import dev.sponsor.hazard.HazardKind;
import dev.sponsor.hazard.Hazards;
import dev.sponsor.hazard.Hazards.Lasting;
import dev.sponsor.report.Watchdog;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * What {@code diagnose} answers.
 *
 * @param hazards whether it found any
 * @param lines what to show the user
 */
public record Diagnosis(boolean hazards, List<String> lines) {
  // Threads are read one by one, so a busy program can seem to have a cycle that never existed.
  // A hazard counts only if it is there again after this long.
  private static final long CONFIRMATION_MILLIS = 300;
  private static final long STILL_MILLIS = 200;
  // The command line gives up after two minutes.
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  private static final List<String> WITHOUT_AGENT =
      List.of(
          "",
          "This JVM has no agent, so nothing shows who took a permit, dropped a task or last",
          "signalled a queue. Start it with -javaagent and mode=observe to find those hazards.");

  /**
   * Examines this JVM, and leaves no patch behind. That may need a lock that a stuck thread holds,
   * so it is left to a thread that the JVM's one attach listener need not wait for.
   *
   * @param bridge the class file of the bridge to the hooks
   * @throws TimeoutException if the JVM cannot be read
   */
  public static Diagnosis of(Instrumentation tools, boolean withAgent, byte[] bridge)
      throws InterruptedException, TimeoutException {
    return Examiner.await(
        () -> withAgent ? examine(tools, true) : examineBare(tools, bridge), PATIENCE);
  }

  private static Diagnosis examineBare(Instrumentation tools, byte[] bridge)
      throws InterruptedException, UnmodifiableClassException {
    JdkTransformer patches = JdkTransformer.installForReading(bridge, tools);
    try {
      Inspector.noteLoadedClasses(tools);
      return examine(tools, false);
    } finally {
      if (patches != null) {
        patches.remove(tools);
      }
    }
  }

  private static Diagnosis examine(Instrumentation tools, boolean withAgent)
      throws InterruptedException {
    Stillness stillness = new Stillness();
    Inspector inspector = new Inspector(tools, stillness, withAgent);

    stillness.sample();
    Look first = lookAfter(STILL_MILLIS, stillness, inspector);
    Look second = lookAfter(CONFIRMATION_MILLIS, stillness, inspector);

    Map<String, Finding> findings = new LinkedHashMap<>();
    if (withAgent) {
      Watchdog.findings().stream()
          .filter(each -> !each.resolved())
          .forEach(each -> findings.put(key(each), each));
    }
    Set<Long> unexplained = new HashSet<>(second.waiting());
    unexplained.retainAll(first.waiting());
    for (Lasting hazard : Hazards.lasting(first.snapshot(), second.snapshot(), Instant.now())) {
      // How long a wait has lasted cannot be read, and a short one is no stall.
      if (hazard.finding().kind() != HazardKind.STALL) {
        findings.putIfAbsent(key(hazard.finding()), hazard.finding());
        unexplained.removeIf(hazard.holdsUp()::test);
      }
    }

    List<String> lines = new ArrayList<>(WaitGraphText.of(second.snapshot()));
    lines.addAll(FindingList.of(findings.values()));
    if (findings.isEmpty()) {
      lines.addAll(List.of("", "No hazard was found."));
    }
    lines.addAll(WaiterGroups.of(second.snapshot(), unexplained));
    if (second.unread() > 0) {
      lines.addAll(
          List.of(
              "", second.unread() + " virtual threads were not read: many others are like them."));
    }
    if (Examiner.avoidsLoaders()) {
      lines.addAll(
          List.of(
              "",
              "Some code could not be read, because its class loader is stuck. Causes may be"
                  + " missing."));
    }
    lines.addAll(withAgent ? List.of() : WITHOUT_AGENT);
    return new Diagnosis(!findings.isEmpty(), lines);
  }

  private static Look lookAfter(long millis, Stillness stillness, Inspector inspector)
      throws InterruptedException {
    Thread.sleep(millis);
    stillness.sample();
    return inspector.look(TimeUnit.MILLISECONDS.toNanos(STILL_MILLIS));
  }

  /** The same for one hazard, whoever else it has come to hold up. */
  private static String key(Finding finding) {
    return finding.kind() + " " + finding.headline();
  }
}
