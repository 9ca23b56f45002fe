package dev.sponsor.tests.retention;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.ref.Reference;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * The forked side of {@link RetentionTest}: runs each kind of burst that standard input names.
 *
 * <p>A kind is a static method that takes a {@code Bursts}. It sets up what is to outlive the
 * burst, and calls {@link #check}.
 */
final class Bursts {
  /** At this size, a leak of 20 bytes an object is twice the allowance. */
  static final int MANY = 100_000;

  /** Long enough for the agent to link a wait and to look for its producers. */
  static final long WAIT_MILLIS = 30;

  static final String RETAINED = "<retained>";
  static final String READY = "<ready for the next kind>";
  static final String SPENT = "<not fit for another kind>";

  private static final long ALLOWANCE = 1 << 20;

  /**
   * What earlier kinds have left behind could be freed or reused during this one, and hide as much
   * of its leak. A JVM that has grown by more than this is replaced.
   */
  private static final long DRIFT = ALLOWANCE / 2;

  /** About the cost of a new JVM. */
  private static final Duration DRIFT_PATIENCE = Duration.ofSeconds(1);

  /** Makes that many objects, and is done with them when it returns. */
  @FunctionalInterface
  interface Burst {
    void run(int size) throws Exception;
  }

  /** Makes and uses one object. */
  @FunctionalInterface
  interface Maker {
    Object make() throws Exception;
  }

  private final Duration patience;
  private long firstBaseline;

  private Bursts(Duration patience) {
    this.patience = patience;
  }

  /** Takes the class of the kinds, and how many seconds the heap has to return. */
  public static void main(String[] args) throws Exception {
    Thread.setDefaultUncaughtExceptionHandler(Bursts::halt);
    Class<?> kinds = Class.forName(args[0]);
    Bursts bursts = new Bursts(Duration.ofSeconds(Long.parseLong(args[1])));
    if (kinds != OnePriorityBursts.class) {
      // The agent records more once it has seen two priorities, whichever kind showed them.
      Kit.virtual("urgent", 9, () -> {}).awaitEnd();
    }
    BufferedReader names = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String name = names.readLine(); name != null; name = names.readLine()) {
      Method kind = kinds.getDeclaredMethod(name, Bursts.class);
      // A thread of its own, so that what the agent keeps for one ends with the kind.
      ThreadKind.PLATFORM.start(name, () -> bursts.run(kind)).join();
      long clean = bursts.firstBaseline + DRIFT;
      System.out.println(Heap.awaitAtMost(clean, DRIFT_PATIENCE).bytes() > clean ? SPENT : READY);
    }
    // The test's JVM is gone, and nobody else would end this one.
    Runtime.getRuntime().halt(0);
  }

  /**
   * Runs the burst at a tenth of the size and then at all of it, and reports each time that the
   * heap does not return. The current thread and whatever the burst refers to stay alive meanwhile.
   */
  void check(int size, Burst burst) throws Exception {
    // Loads the classes, and is too small to grow a table that the real bursts would then reuse.
    burst.run(10);
    long baseline = Heap.measure().bytes();
    firstBaseline = firstBaseline == 0 ? baseline : firstBaseline;
    try {
      for (int count : new int[] {size / 10, size}) {
        burst.run(count);
        Heap heap = Heap.awaitAtMost(baseline + ALLOWANCE, patience);
        long kept = heap.bytes() - baseline;
        // Not printf, whose locale data would count as a leak.
        System.out.println("A burst of " + count + " left " + kept / 1024 + " KB");
        if (kept > ALLOWANCE) {
          System.out.println(RETAINED + "\n" + heap.top());
        }
      }
    } finally {
      Reference.reachabilityFence(burst);
    }
  }

  /**
   * Checks a burst whose objects are all alive at its end, so that the agent's tables must grow.
   */
  void checkEach(int size, Maker maker) throws Exception {
    check(
        size,
        count -> {
          List<Object> made = new ArrayList<>();
          try {
            for (int i = 0; i < count; i++) {
              made.add(maker.make());
            }
          } finally {
            Reference.reachabilityFence(made);
          }
        });
  }

  private void run(Method kind) {
    try {
      kind.invoke(null, this);
    } catch (ReflectiveOperationException e) {
      halt(Thread.currentThread(), e);
    }
  }

  private static void halt(Thread thread, Throwable failure) {
    System.err.println(thread + " failed");
    failure.printStackTrace();
    Runtime.getRuntime().halt(1);
  }
}
