package dev.sponsor.tests.producers;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.Kit.spinUntil;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.api.Tasks;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.DynamicNode;

/**
 * Threads that get no CPU unless they are sponsored. A rule on their names either stays them, or
 * puts them below a crowd of hogs.
 */
public final class Stage {
  /** The priority of the waiters. */
  public static final int URGENT = 9;

  private static final String LAZY = "lazy";
  private static final String RELEASED = "released";
  private static final String STARVED = "starved";
  private static final int DECOYS = 8;
  private static final Queue<Thread> lazyThreads = new ConcurrentLinkedQueue<>();
  private static volatile boolean over;

  private Stage() {}

  /** Runs scenarios on stayed virtual threads, and on starved threads of both kinds. */
  public static Stream<DynamicNode> everyWay(Class<?> scenarios, String... options) {
    return Stream.of(
        DynamicContainer.dynamicContainer("stayed", Scenarios.run(stayed(options), scenarios)),
        DynamicContainer.dynamicContainer(
            "starved", Tasks.onBothKinds(starved(options), scenarios)));
  }

  /** A JVM in which lazy threads are stayed. */
  public static Jvm stayed(String... options) {
    return jvm(0, options);
  }

  /** A JVM in which lazy threads have the least priority, and hogs fill the cores. */
  public static Jvm starved(String... options) {
    return jvm(1, options).flags("-D" + STARVED + "=true");
  }

  /** Plays a scene, and then lets its lazy threads run to their ends. */
  public static void play(Kit.Body scene) throws Exception {
    over = false;
    int hogs = Boolean.getBoolean(STARVED) ? Runtime.getRuntime().availableProcessors() + 1 : 0;
    try (Kit.Hogs load = Kit.hogs(Tasks.kind(), hogs, 4)) {
      scene.run();
    } finally {
      over = true;
      for (Thread thread = lazyThreads.poll(); thread != null; thread = lazyThreads.poll()) {
        thread.setName(RELEASED);
      }
    }
  }

  /** Starts a thread that does not take its first step until it is sponsored. */
  public static Actor lazy(Kit.Body body) {
    Actor actor = Tasks.start(LAZY, Thread.NORM_PRIORITY, body);
    lazyThreads.add(actor.thread());
    return actor;
  }

  /** Starts a thread that runs until it calls {@link #demote}, and waits for that. */
  public static Actor eager(Kit.Body body) {
    Actor actor = Tasks.start("eager", Thread.NORM_PRIORITY, body);
    await("the thread is demoted", () -> actor.thread().getName().equals(LAZY));
    return actor;
  }

  /** Makes the current thread lazy. */
  public static void demote() {
    makeLazy(Thread.currentThread());
  }

  /** Makes a thread lazy. */
  public static <T extends Thread> T makeLazy(T thread) {
    lazyThreads.add(thread);
    thread.setName(LAZY);
    return thread;
  }

  /** Makes lazy workers. */
  public static ThreadFactory lazyWorkers() {
    return body -> makeLazy(Tasks.factory().newThread(body));
  }

  /** Starts more lazy threads than a guess can try. They should never be chosen. */
  public static void decoys(Kit.Body body) {
    for (int i = 0; i < DECOYS; i++) {
      lazy(body);
    }
  }

  /** The same, for threads that run until they call {@link #demote}. */
  public static void eagerDecoys(Kit.Body body) {
    for (int i = 0; i < DECOYS; i++) {
      eager(body);
    }
  }

  /** Burns CPU until the scene is over. */
  public static void idle() {
    spinUntil(Stage::isOver);
  }

  /** Work that gets done only at a waiter's priority. */
  public static void work() {
    spinUntil(() -> isOver() || Sponsor.effectivePriority(Thread.currentThread()) == URGENT);
  }

  /** Does such work, and returns the value. */
  public static <T> T produce(T value) {
    work();
    return value;
  }

  /** Runs a waiter to its end. */
  public static void urgently(Kit.Body waiter) {
    Tasks.start("urgent", URGENT, waiter).awaitEnd();
  }

  // A thread may not get to run until the next scene has begun.
  private static boolean isOver() {
    return over || Thread.currentThread().getName().equals(RELEASED);
  }

  // The budget is tested apart. Here it is so long that a wrong guess fails the scenario.
  private static Jvm jvm(int priority, String... options) {
    List<String> all = new ArrayList<>(List.of(options));
    all.addAll(List.of("thread." + LAZY + "=" + priority, "reserve=0%", "inversion=1h"));
    if (all.stream().noneMatch(option -> option.startsWith("guess="))) {
      all.add("guess=10m");
    }
    return Jvm.withAgent(all.toArray(String[]::new)).quick();
  }
}
