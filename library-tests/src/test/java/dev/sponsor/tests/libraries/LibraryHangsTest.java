package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.RunningJvm;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A hang inside a library gets one finding, which leads with the application's line. */
@Execution(CONCURRENT)
class LibraryHangsTest {
  @ParameterizedTest
  @CsvSource({
    "eventLoopAwaitsItsReply, deadlock, the event loop",
    "eventLoopsOutliveMain, forgotten-threads, it was started at",
    "reactorBlocksInItsScheduler, pool-starvation, calling Mono.block",
    "coroutinesBlockTheirDispatcher, pool-starvation, CoroutineScheduler@",
    "coroutinesBlockAView, pool-starvation, LimitedDispatcher@",
    "tomcatCallsItself, pool-starvation, this server itself",
    "jettyCallsItself, pool-starvation, this server itself",
    "commonsPoolLeaks, leaked-permit, took a connection at"
        + " dev.sponsor.tests.libraries.LibraryHangs.leak(",
    "httpClientLeaks, leaked-permit, took a connection at"
        + " dev.sponsor.tests.libraries.LibraryHangs.leak(",
    "loadersNeedEachOther, deadlock, its own key",
    "requestAwaitsNothing, stall, in a request"
  })
  void isNamed(String program, String kind, String text) {
    Jvm how = Jvm.withAgent("stall=500ms", "mode=observe").quick();
    try (RunningJvm jvm = how.main(LibraryHangs.class, program).start()) {
      jvm.awaitStderr("[sponsor] hazard");
      Kit.sleep(700);
      assertThat(jvm.stderr())
          .containsOnlyOnce("[sponsor] ")
          .contains("[sponsor] hazard " + kind + ": ", text)
          .containsPattern(
              "(waits .*|started) at dev.sponsor.tests.libraries.(LibraryHangs|CoroutinePrograms)");
    }
  }
}
