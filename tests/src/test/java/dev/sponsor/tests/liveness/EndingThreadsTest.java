package dev.sponsor.tests.liveness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.Scenarios;
import dev.sponsor.tests.ThreadKind;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** The JVM crashes if a platform thread ends at the wrong moment of a look at its stack. */
@Isolated
class EndingThreadsTest {
  @TestFactory
  Stream<DynamicTest> looks() {
    return Scenarios.run(Jvm.withAgent(), Looks.class);
  }

  static final class Looks {
    // With nothing to keep the thread alive, the JVM lasts for about two seconds.
    private static final Duration LENGTH = Duration.ofSeconds(5);

    // The agent looks too seldom by itself for a test to meet the race, so this calls it directly.
    static void aThreadMayEndWhileItsStackIsRead() throws Exception {
      Method look =
          Class.forName("dev.sponsor.jdk.MonitorView", true, null)
              .getMethod("of", Thread.class, Object.class);
      long end = System.nanoTime() + LENGTH.toNanos();
      var stacksRead = new AtomicInteger();
      List<Actor> readers =
          Stream.generate(() -> Kit.platform("reader", 5, () -> read(look, end, stacksRead)))
              .limit(4)
              .toList();
      readers.forEach(Actor::awaitEnd);
      assertThat(stacksRead).hasPositiveValue();
    }

    private static void read(Method look, long end, AtomicInteger stacksRead) throws Exception {
      while (System.nanoTime() - end < 0) {
        Thread brief = ThreadKind.PLATFORM.start(() -> {});
        while (brief.isAlive()) {
          stacksRead.addAndGet(look.invoke(null, brief, null) == null ? 0 : 1);
        }
      }
    }
  }
}
