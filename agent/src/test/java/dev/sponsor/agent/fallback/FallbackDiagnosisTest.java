package dev.sponsor.agent.fallback;

import static dev.sponsor.agent.fallback.ThreadReading.NOBODY;
import static java.lang.Thread.State.BLOCKED;
import static java.lang.Thread.State.RUNNABLE;
import static java.lang.Thread.State.TIMED_WAITING;
import static java.lang.Thread.State.WAITING;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.agent.fallback.JvmDump.HeldMonitor;
import dev.sponsor.agent.fallback.ThreadReading.Blocker;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class FallbackDiagnosisTest {
  private static final String LOCK = "java.util.concurrent.locks.ReentrantLock$NonfairSync";
  private static final String LATCH = "java.util.concurrent.CountDownLatch$Sync";
  private static final String OBJECT = "java.lang.Object";
  private static final String PARK = "jdk.internal.misc.Unsafe.park";
  private static final String GET_TASK = "java.util.concurrent.ThreadPoolExecutor.getTask:1";
  private static final String GROUPS = "Threads that did not move";
  private static final int NATIVE = -2;
  private static final int THREAD_IDENTITIES = 1 << 20;

  private final Map<Long, ThreadReading> earlier = new LinkedHashMap<>();
  private final Map<Long, ThreadReading> later = new LinkedHashMap<>();
  private final Map<HeldMonitor, List<StackTraceElement>> entries = new HashMap<>();
  private boolean hasVirtualThreads;
  private int unread;

  @Test
  void aCycleOfAMonitorAndALockIsADeadlock() {
    blocked(1, 0xa, 2, "com.acme.Shop.pay:10");
    parked(2, new Blocker(LOCK, 0xb, 1, "t1"), "com.acme.Shop.ship:21");
    entries.put(new HeldMonitor(2, 0xa), stack("com.acme.Shop.ship:20"));

    assertThat(text(true))
        .contains(
            """
            hazard deadlock: "t1" and "t2" wait for each other
              "t1" waits for Object@a at com.acme.Shop.pay(Shop.java:10)
              Object@a is held by "t2" in com.acme.Shop.ship(Shop.java:20)
              "t2" waits for ReentrantLock@b at com.acme.Shop.ship(Shop.java:21)
              ReentrantLock@b is held by "t1"
            """)
        .doesNotContain("This is a warning", GROUPS);
  }

  @Test
  void aCycleWithATimeOutIsAWarning() {
    blocked(1, 0xa, 2, "com.acme.Shop.pay:10");
    still(2, TIMED_WAITING, new Blocker(LOCK, 0xb, 1, "t1"), PARK, "com.acme.Shop.ship:21");

    assertThat(text(true)).contains("hazard deadlock", "This is a warning");
  }

  @Test
  void aCycleIsNoHazardIfOneOfItsThreadsHasBegunAnotherWait() {
    blocked(1, 0xa, 2, "com.acme.Shop.pay:10");
    blocked(2, 0xb, 1, "com.acme.Shop.ship:21");
    ThreadReading was = earlier.get(2L);
    later.put(
        2L, new ThreadReading(2, "t2", was.identity(), BLOCKED, 1, -1, was.blocker(), was.stack()));

    assertThat(text(false)).contains("Object@b, held by \"t1\"", "1 at com.acme.Shop.pay");
  }

  @Test
  void aCycleIsNoHazardIfOneOfItsLocksHasChangedHands() {
    blocked(1, 0xa, 2, "com.acme.Shop.pay:10");
    blocked(2, 0xb, 1, "com.acme.Shop.ship:21");
    earlier.put(1L, reading(1, BLOCKED, new Blocker(OBJECT, 0xa, 3, "t3"), "com.acme.Shop.pay:10"));

    assertThat(text(false)).contains("Object@a, held by \"t2\"");
  }

  @Test
  void aJoinLeadsToItsThread() {
    Blocker second = new Blocker("java.lang.Thread", THREAD_IDENTITIES + 2, NOBODY, "");
    still(1, WAITING, second, OBJECT + ".wait", "java.lang.Thread.join:1", "com.acme.Shop.stop:5");
    blocked(2, 0xa, 1, "com.acme.Shop.ship:21");

    assertThat(text(true)).contains("hazard deadlock", "\"t1\" waits for the end of \"t2\" #2");
  }

  @Test
  void whoeverIsInAMonitorIsNotTakenForItsNotifier() {
    still(1, WAITING, new Blocker(OBJECT, 0xa, 2, "t2"), OBJECT + ".wait", "com.acme.Shop.pay:10");
    still(2, TIMED_WAITING, null, "java.lang.Thread.sleep", "com.acme.Shop.ship:21");

    assertThat(text(false)).contains("a notification on Object@a").doesNotContain("t2");
  }

  @Test
  void anOwnerIsNamedWithItsLineAndItsWaitersAreGroupedByTheirs() {
    still(1, TIMED_WAITING, null, "java.lang.Thread.sleep", "com.acme.Rates.load:31");
    entries.put(new HeldMonitor(1, 0xa), stack("com.acme.Rates.get:12"));
    for (int id = 2; id <= 6; id++) {
      blocked(id, 0xa, 1, "com.acme.Rates.get:11");
    }

    assertThat(text(false))
        .contains(
            "\"t1\" is at com.acme.Rates.load(Rates.java:31), calling Thread.sleep\n",
            "5 wait for Object@a, which it holds in com.acme.Rates.get(Rates.java:12)\n",
            "5 at com.acme.Rates.get(Rates.java:11)\n");
  }

  @Test
  void aBlockedReadIsGroupedByTheApplicationsLineWithNoClaimAboutItsTimeOut() {
    still(
        1,
        RUNNABLE,
        null,
        "java.net.SocketInputStream.socketRead0",
        "org.apache.http.Client.execute:7",
        "com.acme.Quotes.fetch:31");

    assertThat(text(false))
        .contains(
            "1 at com.acme.Quotes.fetch(Quotes.java:31), calling Client.execute\n",
            "\"t1\" waits for a network peer\n");
  }

  @Test
  void idleAndBusyThreadsAreLeftOut() {
    Blocker latch = new Blocker(LATCH, 0xc, NOBODY, "");
    parked(1, latch, GET_TASK, "com.acme.Workers.run:3");
    parked(2, latch, "java.lang.ref.Finalizer.run:1");
    still(3, RUNNABLE, null, "sun.nio.ch.EPoll.wait", "sun.nio.ch.A.select:1", "com.acme.A.b:1");
    still(4, RUNNABLE, null, "java.net.A.b", "java.net.ServerSocket.accept:1", "com.acme.A.c:1");
    List<StackTraceElement> loop = stack("com.acme.Sums.add:4");
    earlier.put(5L, new ThreadReading(5, "t5", 0, RUNNABLE, 0, 100, null, loop));
    later.put(5L, new ThreadReading(5, "t5", 0, RUNNABLE, 0, 200, null, loop));
    // This one has no clock, so nothing shows that it stands.
    earlier.put(6L, new ThreadReading(6, "t6", 0, RUNNABLE, 0, -1, null, loop));
    later.put(6L, earlier.get(6L));

    assertThat(text(false)).doesNotContainPattern("\"t\\d\"").doesNotContain(GROUPS);
  }

  @Test
  void aLockWhoseOwnerHasEndedOrIsIdleIsAbandoned() {
    parked(1, new Blocker(LOCK, 0xa, 8, "ended"), "com.acme.Shop.pay:10");
    parked(2, new Blocker(LOCK, 0xb, 3, "t3"), "com.acme.Shop.ship:21");
    parked(3, new Blocker(LATCH, 0xc, NOBODY, ""), GET_TASK);

    assertThat(text(true))
        .contains(
            "abandoned-lock: \"t1\" waits for ReentrantLock@a, which \"ended\" never unlocked",
            "abandoned-lock: \"t2\" waits for ReentrantLock@b, which \"t3\" never unlocked");
  }

  @Test
  void anOwnerThatMayBeAVirtualThreadIsNotBlamed() {
    hasVirtualThreads = true;
    parked(1, new Blocker(LOCK, 0xa, 8, "unseen"), "com.acme.Shop.pay:10");

    assertThat(text(false))
        .contains("\"unseen\" could not be read: it is a virtual thread, or has ended")
        .contains("  virtual threads");
  }

  @Test
  void anOwnerThatMayBeAmongTheUnreadIsNotBlamed() {
    unread = 7;
    parked(1, new Blocker(LOCK, 0xa, 8, "unseen"), "com.acme.Shop.pay:10");

    assertThat(text(false)).contains("\"unseen\" could not be read", "the newest 7 threads");
  }

  @Test
  void findingNothingIsNoAllClear() {
    assertThat(text(false))
        .contains("may still be hung", "What could not be read on JDK 11", "future", "permits")
        .doesNotContain("No hazard", "no thread waits", "virtual");
  }

  @Test
  void aNameCannotCommandTheTerminal() {
    parked(1, new Blocker(LOCK, 0xa, 8, "a\033[2J\nhazard"), "com.acme.Shop.pay:10");

    assertThat(diagnose().lines())
        .anyMatch(line -> line.contains("a\\u001b[2J\\u000ahazard"))
        .noneMatch(line -> line.chars().anyMatch(Character::isISOControl));
  }

  @Test
  void tenThousandThreadsGiveAShortText() {
    for (int id = 1; id <= 4_000; id += 2) {
      blocked(id, id, id + 1, "com.acme.Pairs.left:1");
      blocked(id + 1, id + 1, id, "com.acme.Pairs.right:2");
    }
    for (int id = 4_001; id <= 10_000; id++) {
      blocked(id, id, id + 1, "com.acme.Chain.link:" + id);
    }
    still(10_001, TIMED_WAITING, null, "java.lang.Thread.sleep", "com.acme.Chain.end:1");

    assertThat(text(true))
        .contains("These lines have caused it 2000 times.")
        .contains("Threads that others wait for:\n  \"t10001\" is at com.acme.Chain.end");
    assertThat(diagnose().lines()).hasSizeLessThan(250);
  }

  private FallbackDiagnosis diagnose() {
    return FallbackDiagnosis.of(
        new JvmDump("11", hasVirtualThreads, earlier, later, unread, entries));
  }

  private String text(boolean hazards) {
    FallbackDiagnosis diagnosis = diagnose();
    String text = String.join("\n", diagnosis.lines());
    assertThat(diagnosis.hazards()).as(text).isEqualTo(hazards);
    return text;
  }

  private void blocked(int id, int monitor, long owner, String frame) {
    still(id, BLOCKED, new Blocker(OBJECT, monitor, owner, "t" + owner), frame);
  }

  private void parked(int id, Blocker blocker, String... callers) {
    List<String> frames = new ArrayList<>(List.of(callers));
    frames.add(0, PARK);
    still(id, WAITING, blocker, frames.toArray(String[]::new));
  }

  /** Adds a thread that is the same in both readings. */
  private void still(int id, Thread.State state, @Nullable Blocker blocker, String... frames) {
    ThreadReading thread = reading(id, state, blocker, frames);
    earlier.put(thread.id(), thread);
    later.put(thread.id(), thread);
  }

  private static ThreadReading reading(
      int id, Thread.State state, @Nullable Blocker blocker, String... frames) {
    long clock = state == RUNNABLE ? 0 : -1;
    return new ThreadReading(
        id, "t" + id, THREAD_IDENTITIES + id, state, 0, clock, blocker, stack(frames));
  }

  /** Each frame is {@code package.Class.method:line}, or has no line and is native. */
  private static List<StackTraceElement> stack(String... frames) {
    List<StackTraceElement> stack = new ArrayList<>();
    for (String frame : frames) {
      String[] parts = frame.split(":", -1);
      String type = parts[0].substring(0, parts[0].lastIndexOf('.'));
      stack.add(
          new StackTraceElement(
              type,
              parts[0].substring(type.length() + 1),
              type.substring(type.lastIndexOf('.') + 1) + ".java",
              parts.length > 1 ? Integer.parseInt(parts[1]) : NATIVE));
    }
    return stack;
  }
}
