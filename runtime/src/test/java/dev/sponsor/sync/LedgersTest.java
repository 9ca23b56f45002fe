package dev.sponsor.sync;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The table is one static object, which a model checker cannot reset, so this is a stress test. */
class LedgersTest {
  private static final int KEYS = 100_000;

  @Test
  void everyThreadFindsTheSameLedgerWhileTheTableGrows() throws Exception {
    List<Object> keys = Stream.generate(Object::new).limit(KEYS).toList();
    Callable<Ledger[]> fill =
        () -> {
          Ledger[] ledgers = new Ledger[KEYS];
          for (int i = 0; i < KEYS; i++) {
            ledgers[i] = Ledgers.of(keys.get(i));
            assertThat(Ledgers.find(keys.get(i / 2))).isSameAs(ledgers[i / 2]);
          }
          return ledgers;
        };
    try (ExecutorService threads = Executors.newFixedThreadPool(3)) {
      List<Future<Ledger[]>> results = threads.invokeAll(List.of(fill, fill, fill));
      for (Future<Ledger[]> result : results) {
        assertThat(result.get()).isEqualTo(results.getFirst().get());
      }
    }
    assertThat(Ledgers.find(new Object())).isNull();
  }
}
