package dev.sponsor.tests.api;

import static dev.sponsor.tests.Kit.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.DynamicNode;

/** Tasks of the kind, virtual or platform, that this forked JVM was told to use. */
public final class Tasks {
  private static final String PROPERTY = "threads";

  private Tasks() {}

  /** Runs a class of scenarios once on each kind of thread. */
  public static Stream<DynamicNode> onBothKinds(Jvm jvm, Class<?> scenarios) {
    return ThreadKind.available().stream()
        .map(
            kind ->
                DynamicContainer.dynamicContainer(
                    kind.name(),
                    Scenarios.run(jvm.flags("-D" + PROPERTY + "=" + kind), scenarios)));
  }

  /** This JVM's kind of thread. */
  public static ThreadKind kind() {
    return ThreadKind.valueOf(System.getProperty(PROPERTY, "VIRTUAL"));
  }

  /** A factory of this JVM's kind of thread. */
  public static ThreadFactory factory() {
    return kind();
  }

  /** Starts a task. */
  public static Actor start(String name, int priority, Kit.Body body) {
    return Kit.start(kind(), name, priority, body);
  }

  /** Starts a task and waits until it waits, which the governor holding it back is not. */
  public static Actor waiter(String name, int priority, Kit.Body body) {
    Actor actor = start(name, priority, body);
    await(name + " waits", () -> isParkedOnJdkSynchronizer(actor.thread()));
    return actor;
  }

  /** Asserts the effective priorities of tasks, in order. */
  public static void assertEffective(List<Actor> actors, Integer... priorities) {
    assertThat(actors.stream().map(actor -> Sponsor.effectivePriority(actor.thread())))
        .as("effective priorities of %s", actors.stream().map(a -> a.thread().getName()).toList())
        .containsExactly(priorities);
  }

  /** Asserts the effective priority of a task. */
  public static void assertEffective(Actor actor, int priority) {
    assertEffective(List.of(actor), priority);
  }

  private static boolean isParkedOnJdkSynchronizer(Thread thread) {
    Object blocker = LockSupport.getBlocker(thread);
    return blocker != null
        && blocker.getClass().getName().startsWith("java.util.concurrent.")
        && thread.getState() != Thread.State.RUNNABLE;
  }
}
