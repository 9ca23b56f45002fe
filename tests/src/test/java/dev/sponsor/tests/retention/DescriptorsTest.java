package dev.sponsor.tests.retention;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.io.File;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * The pipes on which platform threads are held take file descriptors only while they are needed.
 */
@EnabledOnOs(OS.LINUX)
@Isolated
class DescriptorsTest {
  @TestFactory
  Stream<DynamicTest> descriptors() {
    return Scenarios.run(Jvm.withAgent("inversion=1h").flags("-Xmx24m"), Descriptors.class);
  }

  static final class Descriptors {
    private static final int HELD = 20;
    private static volatile Object[] ballast;

    static void allAreGivenBackWhenNobodyIsHeld() {
      Thread.currentThread().setPriority(Thread.MAX_PRIORITY);

      long before = pipes();
      int cores = Runtime.getRuntime().availableProcessors();
      try (Kit.Hogs low = Kit.hogs(ThreadKind.PLATFORM, cores + HELD, 1);
          Kit.Hogs urgent = Kit.hogs(ThreadKind.PLATFORM, cores, 7)) {
        Kit.await("threads are held", () -> pipes() >= before + 2 * HELD);
      }
      Kit.await("the pipes are closed", () -> pipes() <= before);
    }

    static void allAreGivenBackThoughTheHeapWasFull() throws InterruptedException {
      Thread.currentThread().setPriority(Thread.MAX_PRIORITY);
      long before = pipes();
      Thread.sleep(1);
      try (Kit.Hogs hogs =
          Kit.hogs(ThreadKind.PLATFORM, Runtime.getRuntime().availableProcessors() + 2, 1)) {
        for (int round = 0; round < 5; round++) {
          compute(100);
          fillHeap();
          compute(50);
          // Long enough for the gates to be closed.
          Thread.sleep(250);
          ballast = null;
        }
      }
      Kit.await("the pipes are closed", () -> pipes() <= before);
    }

    private static void compute(long millis) {
      long end = System.nanoTime() + millis * 1_000_000;
      while (System.nanoTime() - end < 0) {
        Thread.onSpinWait();
      }
    }

    private static void fillHeap() {
      try {
        while (true) {
          ballast = new Object[] {ballast};
        }
      } catch (OutOfMemoryError expected) {
        // It is full.
      }
    }

    /** The jars that it opens meanwhile do not count. */
    private static long pipes() {
      return Stream.of(new File("/proc/self/fd").listFiles())
          .filter(open -> !open.isFile())
          .count();
    }
  }
}
