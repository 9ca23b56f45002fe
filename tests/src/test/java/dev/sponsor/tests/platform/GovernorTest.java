package dev.sponsor.tests.platform;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.Kit.spinUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Feature;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.api.Tasks;
import dev.sponsor.tests.producers.Hog;
import dev.sponsor.tests.producers.Stage;
import java.lang.management.ManagementFactory;
import java.lang.management.ManagementPermission;
import java.lang.ref.Cleaner;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.security.Permission;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs the scenarios about platform threads. */
@Isolated
@OnEveryJdk
class GovernorTest {
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  @TestFactory
  Stream<DynamicTest> withoutTheReserve() {
    return Scenarios.run(jvm("reserve=0%"), Governed.class);
  }

  @TestFactory
  Stream<DynamicTest> withTheReserve() {
    return Scenarios.run(jvm(), Reserved.class);
  }

  @TestFactory
  Stream<DynamicTest> withTheGovernorOff() {
    return Scenarios.run(jvm("reserve=0%", "governor=off"), Ungoverned.class);
  }

  @TestFactory
  Stream<DynamicTest> amongEquals() {
    return Scenarios.run(jvm("reserve=0%"), Equals.class);
  }

  @TestFactory
  Stream<DynamicTest> whereThreadsCanBeStopped() {
    assumeFalse(Feature.UNSTOPPABLE_THREADS.isPresent());
    return Scenarios.run(jvm("reserve=0%"), Stopped.class);
  }

  @TestFactory
  Stream<DynamicTest> whereASecurityManagerCanComeLate() {
    assumeFalse(Feature.SECURITY_MANAGER_REFUSED.isPresent());
    return Scenarios.run(jvm(), Refused.class);
  }

  @TestFactory
  Stream<DynamicTest> withASubclassOfThread() {
    return Scenarios.run(jvm("reserve=0%").verifyAll(), Subclassed.class);
  }

  static final class Refused {
    @Scenarios.Prints("a security manager refuses what Sponsor needs")
    @SuppressWarnings("removal") // It is the subject.
    static void heldThreadsStillGetTheReserve() {
      Object monitor = new Object();
      Hog low = new Hog();
      try (Kit.Hogs hogs = Kit.hogs(5)) {
        Kit.platform(
            "low",
            1,
            () -> {
              synchronized (monitor) {
                low.burn();
              }
            });
        low.awaitProgress();
        System.setSecurityManager(
            new SecurityManager() {
              @Override
              public void checkPermission(Permission permission) {
                if (permission instanceof ManagementPermission) {
                  throw new SecurityException("no management");
                }
              }
            });
        Kit.Actor urgent =
            Kit.platform(
                "urgent",
                9,
                () -> {
                  synchronized (monitor) {
                    low.close();
                  }
                });
        urgent.awaitBlocked();
        for (int turn = 0; turn < 20; turn++) {
          Kit.sleep(30);
          low.awaitProgress();
        }
        low.close();
        urgent.awaitEnd();
      }
    }
  }

  static final class Subclassed {
    static void aHolderIsSponsoredWithNoCallOfItsGetId() {
      List<String> callers = new CopyOnWriteArrayList<>();
      AtomicBoolean holds = new AtomicBoolean();
      Object monitor = new Object();
      Thread holder =
          new Thread() {
            @Override
            @SuppressWarnings("deprecation") // Programs do override it.
            public long getId() {
              callers.add(Arrays.toString(new Throwable().getStackTrace()));
              return 7;
            }

            @Override
            public void run() {
              synchronized (monitor) {
                holds.set(true);
                Kit.await("it is sponsored", () -> Sponsor.effectivePriority(this) == 9);
              }
            }
          };
      holder.setPriority(1);
      holder.start();
      Kit.await("it holds the monitor", holds::get);
      try (Kit.Hogs hogs = Kit.hogs(5)) {
        Kit.platform(
                "urgent",
                9,
                () -> {
                  synchronized (monitor) {
                    holds.set(false);
                  }
                })
            .awaitEnd();
      }
      // The JDK itself asks when it opens a jar.
      assertThat(callers).noneMatch(stack -> stack.contains("management"));
    }
  }

  static final class Stopped {
    static void aHeldThreadEndsOnceItIsLetGo() throws ReflectiveOperationException {
      Thread script = ThreadKind.PLATFORM.newThread(() -> Kit.spinUntil(() -> false));
      script.setPriority(1);
      script.start();
      try (Kit.Hogs hogs = Kit.hogs(5)) {
        Kit.await(
            "it is held", () -> Arrays.toString(script.getStackTrace()).contains("Gate.pass"));
        Thread.class.getMethod("stop").invoke(script);
      }
      Kit.await("it has ended", () -> !script.isAlive());
    }
  }

  /** In a JVM of its own, whose count of preemptions no other scenario adds to. */
  static final class Equals {
    static void nobodyIsEverHeld() throws JMException {
      // A second priority, which sets the governor to work. Its thread never runs.
      ThreadKind.PLATFORM.newThread(() -> {}).setPriority(1);
      List<Hog> hogs = Stream.generate(Hog::new).limit(3L * CORES).toList();
      hogs.forEach(hog -> Kit.platform("equal", 5, hog::burn));
      for (int turn = 0; turn < 10; turn++) {
        Kit.sleep(30);
        hogs.forEach(Hog::awaitProgress);
      }
      hogs.forEach(Hog::close);

      ObjectName bean = new ObjectName("dev.sponsor:type=Sponsor");
      assertThat(ManagementFactory.getPlatformMBeanServer().getAttribute(bean, "Preemptions"))
          .isEqualTo(0L);
    }
  }

  private static Jvm jvm(String... options) {
    return Jvm.withAgent(options).flags("-Dsponsor.inversion=1h");
  }

  private static final class Node {
    Node[] children;

    void accept(Walker walker, int depth) {
      walker.visit(this, depth);
    }
  }

  private static final class Walker {
    volatile boolean begun;
    volatile boolean stop;

    void visit(Node node, int depth) {
      begun = true;
      if (depth > 0 && !stop) {
        for (Node child : node.children) {
          child.accept(this, depth - 1);
        }
      }
    }
  }

  static final class Governed {
    static void lowThreadsGiveWayToUrgentOnesOfEitherKind() {
      assertGivesWay(ThreadKind.PLATFORM, ThreadKind.PLATFORM);
      assertGivesWay(ThreadKind.PLATFORM, ThreadKind.VIRTUAL);
      assertGivesWay(ThreadKind.VIRTUAL, ThreadKind.PLATFORM);
    }

    static void aWalkThatRecursesAcrossClassesIsHeldInItsShortLoops() {
      Node root = new Node();
      root.children = new Node[] {root, root};
      Walker walker = new Walker();
      Kit.Actor low = Kit.platform("walker", 1, () -> root.accept(walker, 100));
      Kit.await("it walks", () -> walker.begun);
      try (var hogs = new Hog().fill(ThreadKind.PLATFORM, 5)) {
        Kit.await("it is held", () -> Kit.isHeld(low.thread()));
      }
      walker.stop = true;
      low.awaitEnd();
    }

    static void aThreadThatYieldsGoesBehindTheEqualsThatAreHeld() {
      List<Hog> hogs = Stream.generate(Hog::new).limit(3L * CORES).toList();
      List<Thread> threads =
          hogs.stream().map(hog -> Kit.platform("equal", 2, hog::burn).thread()).toList();
      try {
        Kit.await("one is held", () -> threads.stream().anyMatch(Kit::isHeld));
        Kit.platform(
                "yielding",
                2,
                () -> {
                  List<Long> before = hogs.stream().map(Hog::turns).toList();
                  for (int i = 0; i < 20; i++) {
                    Thread.yield();
                  }
                  for (int i = 0; i < hogs.size(); i++) {
                    assertThat(hogs.get(i).turns()).isGreaterThan(before.get(i));
                  }
                })
            .awaitEnd();
      } finally {
        hogs.forEach(Hog::close);
      }
    }

    static void aRaisedThreadRunsAndALoweredOneStops() {
      try (var medium = new Hog().fill(ThreadKind.PLATFORM, 5);
          var changing = new Hog()) {
        Thread thread = Kit.platform("changing", 1, changing::burn).thread();
        changing.awaitStandstillBeside(medium);
        thread.setPriority(9);
        changing.awaitProgress();
        thread.setPriority(1);
        changing.awaitStandstillBeside(medium);
      }
    }

    static void aHolderInheritsThroughAMonitorAndALock() {
      Object monitor = new Object();
      var lock = new ReentrantLock();
      var held = new CountDownLatch(1);
      var contested = new AtomicBoolean();
      Kit.platform(
          "low",
          1,
          () -> {
            lock.lock();
            held.countDown();
            spinUntil(contested::get);
            Stage.work();
            lock.unlock();
          });
      await("the lock is held", () -> held.getCount() == 0);
      Tasks.waiter(
          "middle",
          2,
          () -> {
            synchronized (monitor) {
              lock.lock();
              lock.unlock();
            }
          });
      try (var hogs = new Hog().fill(ThreadKind.PLATFORM, 5)) {
        Kit.platform(
                "urgent",
                Stage.URGENT,
                () -> {
                  contested.set(true);
                  synchronized (monitor) {
                    assertThat(lock.isLocked()).isFalse();
                  }
                })
            .awaitEnd();
      }
    }

    static void aHeldThreadKeepsItsIdentityItsInterruptAndItsPermit() {
      var local = new ThreadLocal<String>();
      var low = new Hog();
      Actor actor =
          Kit.platform(
              "low",
              1,
              () -> {
                Thread before = Thread.currentThread();
                local.set("mine");
                low.burn();
                assertThat(Thread.currentThread()).isSameAs(before);
                assertThat(ThreadKind.of(before)).isEqualTo(ThreadKind.PLATFORM);
                assertThat(local.get()).isEqualTo("mine");
                assertThat(Thread.interrupted()).isTrue();
                LockSupport.park();
              });
      low.awaitProgress();
      try (var urgent = new Hog().fill(ThreadKind.PLATFORM, 5)) {
        low.awaitStandstillBeside(urgent);
        // On its way to the gate or from it, it may wait for a lock of the agent.
        await(
            "it is held, and looks runnable",
            () -> Kit.isHeld(actor.thread()) && actor.thread().getState() == Thread.State.RUNNABLE);
        actor.thread().interrupt();
        LockSupport.unpark(actor.thread());
        low.close();
      }
      actor.awaitEnd();
    }

    static void urgentThreadsBlockedInNativeCodeTakeNoShare() throws Exception {
      List<Pipe> pipes = new ArrayList<>();
      var reading = new CountDownLatch(CORES);
      try (var low = new Hog().fill(ThreadKind.PLATFORM, 1)) {
        for (int i = 0; i < CORES; i++) {
          Pipe pipe = Pipe.open();
          pipes.add(pipe);
          Kit.platform(
              "reader",
              9,
              () -> {
                reading.countDown();
                spinUntil(() -> reading.getCount() == 0);
                try (var source = pipe.source()) {
                  source.read(ByteBuffer.allocate(1));
                }
              });
        }
        await("the readers read", () -> reading.getCount() == 0);
        for (int i = 0; i < 20; i++) {
          low.awaitProgress();
        }
      }
      for (Pipe pipe : pipes) {
        pipe.sink().close();
      }
    }

    static void aThreadThatBlockedUnseenIsCountedOnceItRunsLong() throws Exception {
      Thread.currentThread().setPriority(10);
      List<Process> sources = new ArrayList<>();
      try (var low = new Hog().fill(ThreadKind.PLATFORM, 1);
          var urgent = new Hog()) {
        for (int i = 0; i < CORES; i++) {
          Process source = new ProcessBuilder("sleep", "0.3").start();
          sources.add(source);
          Kit.platform(
              "urgent",
              9,
              () -> {
                // A read from a child's pipe has no hook, as an event loop's native poll has none.
                assertThat(source.getInputStream().read()).isEqualTo(-1);
                urgent.burn();
              });
        }
        low.awaitStandstillBeside(urgent);
      }
      for (Process source : sources) {
        assertThat(source.waitFor()).isZero();
      }
    }

    static void aThreadThatWasBriefIsCountedOnceItRunsLong() {
      Thread.currentThread().setPriority(10);
      try (var low = new Hog().fill(ThreadKind.PLATFORM, 1);
          var urgent = new Hog()) {
        for (int i = 0; i < CORES; i++) {
          Kit.platform(
              "urgent",
              9,
              () -> {
                for (int naps = 0; naps < 50; naps++) {
                  Thread.sleep(2);
                }
                urgent.burn();
              });
        }
        low.awaitStandstillBeside(urgent);
      }
    }

    static void equalsAreAllLetGoAfterAnUrgentThreadHasHeldThem() {
      Thread.currentThread().setPriority(10);
      try (var equals = new Hog()) {
        List<Thread> threads = burners(equals, 5);
        try (var urgent = new Hog().fill(ThreadKind.PLATFORM, 9)) {
          equals.awaitStandstillBeside(urgent);
        }
        await("no thread is held", () -> threads.stream().noneMatch(Kit::isHeld));
      }
    }

    static void theJvmsOwnThreadsAreNeverHeld() {
      var cleaned = new AtomicBoolean();
      var turns = new AtomicInteger();
      Thread.currentThread().setPriority(10);
      try (var hogs = new Hog().fill(ThreadKind.PLATFORM, 10)) {
        Cleaner.create()
            .register(
                new Object(),
                () -> {
                  // The program's code, with its polls, on a thread of the JDK.
                  spinUntil(() -> turns.incrementAndGet() > 1_000_000);
                  cleaned.set(true);
                });
        System.gc();
        await("the cleaner has run", cleaned::get);
      }
    }
  }

  static final class Reserved {
    static void aStarvedThreadStillMakesProgress() {
      try (var urgent = new Hog().fill(ThreadKind.PLATFORM, 5);
          var low = new Hog()) {
        urgent.awaitProgress();
        Kit.platform("low", 1, low::burn);
        for (int i = 0; i < 5; i++) {
          low.awaitProgress();
        }
      }
    }

    static void aGrantHoldsNoUrgentThread() {
      Thread.currentThread().setPriority(10);
      try (var urgent = new Hog();
          var low = new Hog().fill(ThreadKind.PLATFORM, 1)) {
        List<Thread> threads = burners(urgent, 10);
        low.awaitStandstillBeside(urgent);
        for (int grants = 0; grants < 10; grants++) {
          low.awaitProgress();
          assertThat(threads).noneMatch(Kit::isHeld);
        }
      }
    }

    static void aStayedThreadGetsNothingUntilItIsResumed() {
      try (var other = new Hog();
          var stayed = new Hog()) {
        Kit.platform("other", 1, other::burn);
        Thread thread = Kit.platform("stayed", 9, stayed::burn).thread();
        stayed.awaitProgress();
        Sponsor.stay(thread);
        stayed.awaitStandstillBeside(other);
        long turns = stayed.turns();
        Kit.sleep(200);
        assertThat(stayed.turns()).isBetween(turns, turns + 1);
        Sponsor.resume(thread);
        stayed.awaitProgress();
      }
    }
  }

  static final class Ungoverned {
    static void aLowPlatformThreadIsNotHeld() {
      try (var urgent = new Hog().fill(ThreadKind.PLATFORM, 9);
          var low = new Hog()) {
        urgent.awaitProgress();
        Kit.platform("low", 1, low::burn);
        for (int i = 0; i < 20; i++) {
          low.awaitProgress();
        }
      }
    }

    @Needs(VIRTUAL_THREADS)
    static void virtualThreadsStillObey() {
      assertGivesWay(ThreadKind.VIRTUAL, ThreadKind.VIRTUAL);
    }
  }

  private static void assertGivesWay(ThreadKind lowKind, ThreadKind urgentKind) {
    Thread.currentThread().setPriority(10);
    try (var low = new Hog().fill(lowKind, 1)) {
      low.awaitProgress();
      try (var urgent = new Hog().fill(urgentKind, 7)) {
        low.awaitStandstillBeside(urgent);
      }
      low.awaitProgress();
    }
  }

  private static List<Thread> burners(Hog hog, int priority) {
    return Stream.generate(() -> Kit.platform("burner", priority, hog::burn).thread())
        .limit(3L * CORES)
        .toList();
  }
}
