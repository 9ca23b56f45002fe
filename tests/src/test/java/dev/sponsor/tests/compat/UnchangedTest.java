package dev.sponsor.tests.compat;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import java.io.IOException;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.objenesis.ObjenesisStd;

/** A program prints what it can see of its own class and its failures, and the text is the same. */
@Execution(CONCURRENT)
class UnchangedTest {
  @TempDir static Path directory;
  private static String withoutAgent;

  @BeforeAll
  static void runWithoutTheAgent() {
    withoutAgent = Jvm.withoutAgent().main(Subject.class).run().assertSuccess().stdout();
    assertThat(withoutAgent)
        .contains(
            "static synchronized",
            "serialVersionUID",
            "Cannot enter synchronized block because \"this.noMonitor\" is null",
            "because \"this.noLock\" is null",
            "IllegalMonitorStateException",
            "(UnchangedTest.java:");
  }

  @Test
  void withTheUsualHooks() throws IOException {
    assertThat(transcript(Jvm.withAgent())).isEqualTo(withoutAgent);
  }

  @Test
  void underRules() throws IOException {
    Jvm jvm =
        Jvm.withAgent("lock-order=on", "method.*$Subject#*=7", "producers.*$Subject#*=nobody");

    assertThat(transcript(jvm)).isEqualTo(withoutAgent);
  }

  private static String transcript(Jvm jvm) throws IOException {
    Jvm.Result result = jvm.flags(Witness.flag(directory)).main(Subject.class).run();
    assertThat(result.assertSuccess().assertSilent().stderr()).contains("hooks: true true");
    return result.stdout();
  }

  /** It has no serialVersionUID, so the default one is computed from its members. */
  static final class Subject implements Serializable {
    final transient Object monitor = new Object();
    transient Object noMonitor;
    transient Lock noLock;
    transient Executor noExecutor;
    transient BlockingQueue<String> noQueue;
    transient CountDownLatch noLatch;

    public static void main(String[] args) {
      Stream.of(
              Subject.class.getDeclaredMethods(),
              Subject.class.getDeclaredConstructors(),
              Subject.class.getDeclaredFields())
          .flatMap(Stream::of)
          .map(Object::toString)
          .sorted()
          .forEach(System.out::println);
      long uid = ObjectStreamClass.lookup(Subject.class).getSerialVersionUID();
      System.out.println("serialVersionUID " + uid);
      new Subject().failInEveryWay();
      System.err.printf(
          "hooks: %s %s%n",
          Witness.sawHooksIn(Subject.class.getName()), Witness.sawHooksIn(Inner.class.getName()));
    }

    void failInEveryWay() {
      show(this::entersNull);
      show(this::throwsInBlock);
      show(() -> throwsOnFirstLine(null));
      show(() -> noLock.lock());
      show(() -> noLock.tryLock(1, SECONDS));
      show(() -> noQueue.put("element"));
      show(() -> noQueue.offer("element", 1, SECONDS));
      show(() -> noQueue.poll(1, SECONDS));
      show(() -> new LinkedBlockingQueue<Runnable>().poll().run());
      show(() -> noExecutor.execute(() -> {}));
      show(() -> signalsLater(null));
      show(() -> new ReentrantLock().unlock());
      show(() -> new ReentrantReadWriteLock().readLock().unlock());
      show(() -> new ReentrantLock().newCondition().signal());
      show(() -> new Semaphore(0).release(-1));
      show(() -> monitor.notifyAll());
      show(() -> new Inner().signal(true));
      // As in a mock, the outer instance is null.
      Inner unconstructed = new ObjenesisStd().newInstance(Inner.class);
      show(() -> unconstructed.signal(false));
      show(() -> unconstructed.signal(true));
      System.out.println("still holds: " + Thread.holdsLock(monitor));
    }

    @SuppressWarnings("SynchronizeOnNonFinalField")
    void entersNull() {
      synchronized (noMonitor) {
        System.out.println("entered");
      }
    }

    void throwsInBlock() {
      synchronized (monitor) {
        for (int i = 2; i >= 0; i--) {
          System.out.println(2 / i);
        }
      }
    }

    static synchronized void throwsOnFirstLine(int[] values) {
      while (values[0] > 0) {
        values[0]--;
      }
    }

    void signalsLater(CountDownLatch latch) {
      System.out.println("this comes before the failure");
      latch.countDown();
    }

    private static void show(Kit.Body body) {
      try {
        body.run();
        System.out.println("no failure");
      } catch (Exception failure) {
        failure.printStackTrace(System.out);
      }
    }

    final class Inner {
      void signal(boolean really) {
        System.out.println("really: " + really);
        if (really) {
          noLatch.countDown();
        }
      }
    }
  }
}
