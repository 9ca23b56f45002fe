package dev.sponsor.records;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The table is one static object, which a model checker cannot reset, so this is a stress test. */
class ObjectTableTest {
  private static final int KEYS = 100_000;

  @Test
  void everyThreadFindsTheSameRecordWhileTheTableGrows() throws Exception {
    List<Object> keys = Stream.generate(Object::new).limit(KEYS).toList();
    Callable<ObjectRecord[]> fill =
        () -> {
          ObjectRecord[] records = new ObjectRecord[KEYS];
          for (int i = 0; i < KEYS; i++) {
            records[i] = ObjectTable.of(keys.get(i));
            assertThat(ObjectTable.find(keys.get(i / 2))).isSameAs(records[i / 2]);
          }
          return records;
        };
    try (ExecutorService threads = Executors.newFixedThreadPool(3)) {
      List<Future<ObjectRecord[]>> results = threads.invokeAll(List.of(fill, fill, fill));
      for (Future<ObjectRecord[]> result : results) {
        assertThat(result.get()).isEqualTo(results.getFirst().get());
      }
    }
    assertThat(ObjectTable.find(new Object())).isNull();
  }
}
