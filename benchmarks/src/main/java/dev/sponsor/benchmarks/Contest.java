package dev.sponsor.benchmarks;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Measures one row. In each round the contenders' processes are alive together and work one at a
 * time, so that the n-th sample of each is taken at nearly the same speed of the machine.
 */
final class Contest {
  private final Duration timeout;
  private final List<Row.Contender> order;
  private final Map<String, Samples> results = new HashMap<>();
  private final Map<String, IOException> withdrawn = new LinkedHashMap<>();
  private final Map<String, Entrant> live = new LinkedHashMap<>();

  Contest(List<Row.Contender> contenders, Duration timeout) {
    this.timeout = timeout;
    order = new ArrayList<>(contenders);
    contenders.forEach(contender -> results.put(contender.name(), new Samples()));
  }

  /** Runs every contender that is left in a fresh process. */
  void runRound() throws InterruptedException {
    try {
      for (Row.Contender contender : order) {
        start(contender);
      }
      rotate(Row.Turns::warmUp);
      rotate(Row.Turns::measure);
    } finally {
      for (String name : List.copyOf(live.keySet())) {
        close(name);
      }
    }
    Collections.rotate(order, -1);
  }

  /** Returns the samples of the contenders that finished every round. */
  Map<String, Samples> results() {
    return results;
  }

  /** Returns why each of the others did not. */
  Map<String, IOException> withdrawn() {
    return withdrawn;
  }

  private void start(Row.Contender contender) throws InterruptedException {
    Samples samples = results.get(contender.name());
    if (samples != null) {
      try {
        live.put(contender.name(), new Entrant(contender.trial(), samples, timeout));
      } catch (IOException e) {
        withdraw(contender.name(), e);
      }
    }
  }

  // Who goes first moves on by one in each pass, so that no place in the order favours anybody.
  private void rotate(Entrant.Phase phase) throws InterruptedException {
    List<Map.Entry<String, Entrant>> waiting =
        new ArrayList<>(new LinkedHashMap<>(live).entrySet());
    while (!waiting.isEmpty()) {
      for (Map.Entry<String, Entrant> next : List.copyOf(waiting)) {
        if (!take(next.getKey(), next.getValue(), phase)) {
          waiting.remove(next);
        }
      }
      Collections.rotate(waiting, -1);
    }
  }

  private boolean take(String name, Entrant entrant, Entrant.Phase phase)
      throws InterruptedException {
    try {
      return entrant.take(phase);
    } catch (IOException e) {
      withdraw(name, e);
      close(name);
      return false;
    }
  }

  private void close(String name) throws InterruptedException {
    Entrant entrant = live.remove(name);
    try {
      if (entrant != null) {
        entrant.close();
      }
    } catch (IOException e) {
      withdraw(name, e);
    }
  }

  private void withdraw(String name, IOException cause) {
    results.remove(name);
    withdrawn.putIfAbsent(name, cause);
  }
}
