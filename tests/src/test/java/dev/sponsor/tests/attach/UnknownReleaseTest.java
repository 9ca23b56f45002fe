package dev.sponsor.tests.attach;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.RunningJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/** The commands on a release that the jar does not know, since a copy lacks the pack for it. */
@Execution(CONCURRENT)
class UnknownReleaseTest {
  private static final int RELEASE = Jdk.underTest().release();
  private static final Jvm QUICK = Jvm.withoutAgent().quick();

  @TempDir static Path directory;
  private static Path jar;

  /** Has a deadlock, threads that are stuck for no cause that shows, and an idle worker. */
  static final class Hung {
    private static final Object MONITOR = new Object();
    private static final ReentrantLock LOCK = new ReentrantLock();
    private static final Semaphore PERMITS = new Semaphore(0);

    public static void main(String[] args)
        throws IOException, InterruptedException, ExecutionException {
      Executors.newSingleThreadExecutor().submit(() -> {}).get();
      CountDownLatch locked = new CountDownLatch(1);
      Thread payer = new Thread(() -> pay(locked), "payer\033[2J");
      Thread shipper = new Thread(Hung::ship, "shipper");
      payer.start();
      locked.await();
      shipper.start();
      awaitState(shipper, Thread.State.WAITING);
      awaitState(payer, Thread.State.BLOCKED);
      for (int i = 0; i < 3; i++) {
        Thread borrower = new Thread(Hung::borrow, "borrower-" + i);
        borrower.start();
        awaitState(borrower, Thread.State.WAITING);
      }
      System.out.println("hung");
      System.in.read();
      System.exit(0);
    }

    private static void pay(CountDownLatch locked) {
      LOCK.lock();
      locked.countDown();
      while (!LOCK.hasQueuedThreads()) {
        Thread.yield();
      }
      synchronized (MONITOR) {
        LOCK.unlock();
      }
    }

    private static void ship() {
      synchronized (MONITOR) {
        LOCK.lock();
      }
    }

    private static void borrow() {
      PERMITS.acquireUninterruptibly();
    }

    private static void awaitState(Thread thread, Thread.State state) throws InterruptedException {
      while (thread.getState() != state) {
        Thread.sleep(1);
      }
    }
  }

  @BeforeAll
  static void removeThePack() throws IOException {
    jar = Jvm.agentJarForOtherReleases(directory);
  }

  @Test
  void diagnoseReadsWhatPublicInterfacesShow() throws IOException {
    Path targets = directory.resolve("target.log");
    Path commands = directory.resolve("command.log");
    try (RunningJvm hung = hung(loggingClasses(targets))) {
      Jvm.Result result = command(loggingClasses(commands), "diagnose", hung);

      assertThat(result.exitCode()).as("%s", result).isEqualTo(1);
      assertThat(result.stdout())
          .contains(
              "hazard deadlock: \"payer\\u001b[2J\" and \"shipper\" wait for each other",
              "\"shipper\" is at " + Hung.class.getName() + ".ship(",
              "which it holds in " + Hung.class.getName() + ".ship(",
              "3 at " + Hung.class.getName() + ".borrow(",
              "What could not be read on JDK " + RELEASE)
          .doesNotContain("\033", "pool-1-thread-1", "Finalizer", "sponsor-diagnose");
      hung.awaitExit().assertSuccess().assertSilent();
    }
    assertThat(Files.readString(targets))
        .contains("DumpWriter")
        .doesNotContain("dev.sponsor.jdk.", "JmxMBeanServer ", "LogManager$RootLogger");
    // Those two use no internals.
    assertThat(Files.readAllLines(commands))
        .filteredOn(line -> line.contains(" dev.sponsor.jdk."))
        .isNotEmpty()
        .allMatch(line -> line.matches(".*\\.(OwnClasses|StandardError) .*"));
  }

  @Test
  void theOtherCommandsRefuseAndJcmdIsToldWhatToRun() throws IOException {
    try (RunningJvm hung = hung(QUICK)) {
      for (String command : new String[] {"attach", "top", "report"}) {
        assertFailed(command(QUICK, command, hung), "runs on JDK " + RELEASE + ", and the agent");
      }
      Process jcmd =
          new ProcessBuilder(
                  Jdk.underTest().tool("jcmd"),
                  Long.toString(hung.pid()),
                  "JVMTI.agent_load",
                  jar.toString(),
                  "diagnose")
              .start();
      try {
        hung.await("jcmd has ended", Duration.ofMinutes(1), () -> !jcmd.isAlive());
      } finally {
        jcmd.destroyForcibly();
      }

      assertThat(hung.awaitExit().stderr()).hasLineCount(1).contains(jar + " diagnose PID");
    }
  }

  @Test
  void aJvmWithoutJavaManagementSaysSo() {
    try (RunningJvm hung = hung(QUICK.flags("--limit-modules=java.instrument"))) {
      assertFailed(command(QUICK, "diagnose", hung), "it has no java.management module");
    }
  }

  @Test
  void theAgentSaysOneLineAndStepsAside() {
    try (RunningJvm hung = hung(QUICK.flags("-javaagent:" + jar))) {
      assertThat(hung.awaitExit().assertSuccess().stderr())
          .hasLineCount(1)
          .contains("this is Java " + RELEASE, "the program runs without the agent");
    }
  }

  private static Jvm loggingClasses(Path log) {
    return QUICK.directory(directory).flags("-Xlog:class+load:file=" + log.getFileName());
  }

  private static RunningJvm hung(Jvm how) {
    RunningJvm jvm = how.flags("-XX:+EnableDynamicAgentLoading").main(Hung.class).start();
    jvm.awaitStdout("hung");
    return jvm;
  }

  private static Jvm.Result command(Jvm how, String command, RunningJvm target) {
    return how.jar(jar, command, Long.toString(target.pid())).run();
  }

  private static void assertFailed(Jvm.Result result, String message) {
    assertThat(result.stderr()).hasLineCount(1).contains(message);
    assertThat(result.stdout()).isEmpty();
    assertThat(result.exitCode()).isEqualTo(2);
  }
}
