package dev.sponsor.tests.platform;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Internals;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Polls are left out of compiled code until a thread may have to give way. */
@Isolated
@OnEveryJdk
class ArmingTest {
  @TestFactory
  Stream<DynamicTest> bySecondPriority() {
    return Scenarios.run(compiling("reserve=0%"), SecondPriority.class);
  }

  @TestFactory
  @Needs(VIRTUAL_THREADS)
  Stream<DynamicTest> byVirtualThread() {
    return Scenarios.run(compiling(), VirtualThread.class);
  }

  @TestFactory
  Stream<DynamicTest> byRule() {
    return Scenarios.run(compiling("thread.later=1"), Rule.class);
  }

  private static Jvm compiling(String... options) {
    return Jvm.withAgent(options).flags("-Xbatch", "-Dsponsor.inversion=1h");
  }

  private static boolean areArmed() {
    return Internals.ask("dev.sponsor.sched.PollFlag", "isArmed");
  }

  static final class SecondPriority {
    private static volatile long rounds;
    private static volatile boolean stop;

    static void aLoopThatWasCompiledWithoutItsPollIsHeld() throws InterruptedException {
      Thread early = ThreadKind.PLATFORM.start(SecondPriority::count);
      Kit.await("it has been compiled", () -> rounds > 50_000_000);
      assertThat(areArmed()).isFalse();

      Thread.currentThread().setPriority(9);
      early.setPriority(1);
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, Runtime.getRuntime().availableProcessors(), 5)) {
        Kit.await("it is held", () -> Kit.isHeld(early));
      }
      stop = true;
      early.join();
    }

    private static void count() {
      for (long round = 0; !stop; round++) {
        rounds = round;
      }
    }
  }

  static final class VirtualThread {
    static void evenEqualsNeedThemOnCarriers() throws InterruptedException {
      assertThat(areArmed()).isFalse();
      ThreadKind.VIRTUAL.start(() -> {}).join();
      assertThat(areArmed()).isTrue();
    }
  }

  static final class Rule {
    static void theyAreArmedBeforeAnyCodeIsCompiled() {
      assertThat(areArmed()).isTrue();
    }
  }
}
