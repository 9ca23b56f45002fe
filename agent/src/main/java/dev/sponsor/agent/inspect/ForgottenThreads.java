package dev.sponsor.agent.inspect;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.sponsor.jdk.Threads;
import dev.sponsor.model.Snapshot.Observation.Forgotten;
import dev.sponsor.usages.Birthplace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** Finds the idle threads that keep a JVM alive after its {@code main} has ended. */
final class ForgottenThreads {
  /** The launcher's thread has this name from the end of {@code main} on. */
  static final String AFTER_MAIN = "DestroyJavaVM";

  private record Origin(@Nullable String line, boolean pooled, Object group) {}

  private ForgottenThreads() {}

  /** One observation for each place that they come from, or none if any of them has a use. */
  static List<Forgotten> in(Scene scene, OutsideEvents outside) {
    List<InspectedThread> keepers =
        scene.threads().stream()
            .filter(each -> !each.thread().isDaemon() && !isLauncher(each))
            .toList();
    if (keepers.isEmpty()
        || scene.threads().stream().noneMatch(ForgottenThreads::isLauncher)
        || !keepers.stream().allMatch(ForgottenThreads::isIdle)
        || outside.mayReach(keepers)) {
      return List.of();
    }
    Map<Origin, List<InspectedThread>> groups =
        keepers.stream()
            .collect(
                groupingBy(each -> originOf(scene, each.thread()), LinkedHashMap::new, toList()));
    long nanos =
        scene.threads().stream()
            .filter(ForgottenThreads::isLauncher)
            .mapToLong(each -> each.stillNanos)
            .max()
            .orElse(0);
    List<Forgotten> found = new ArrayList<>();
    groups.forEach(
        (origin, threads) -> {
          long idle = threads.stream().mapToLong(each -> each.stillNanos).min().orElseThrow();
          List<Integer> tasks =
              threads.stream()
                  .sorted(Comparator.comparingLong(each -> Threads.id(each.thread())))
                  .map(each -> each.task)
                  .toList();
          found.add(new Forgotten(tasks, origin.line(), origin.pooled(), Math.min(nanos, idle)));
        });
    return found;
  }

  private static boolean isLauncher(InspectedThread thread) {
    return thread.seen.stack().isEmpty() && thread.thread().getName().equals(AFTER_MAIN);
  }

  private static boolean isIdle(InspectedThread thread) {
    return thread.still
        && (thread.occupation() == Occupation.IDLE
            || thread.occupation() == Occupation.CONSUMING
            || thread.occupation() == Occupation.LISTENING);
  }

  private static Origin originOf(Scene scene, Thread thread) {
    Object executor = scene.pools().executorOf(thread);
    boolean pooled = executor instanceof ThreadPoolExecutor;
    String line = scene.watched ? Birthplace.of(pooled ? requireNonNull(executor) : thread) : null;
    // Threads of one factory differ only in their numbers.
    return new Origin(line, pooled, line != null ? line : thread.getName().replaceAll("\\d+", ""));
  }
}
