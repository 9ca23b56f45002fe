package dev.sponsor.tests.differential;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.TimeUnit;

/** Threads wait for an exhausted connection pool, and some are interrupted or time out. */
final class ConnectionSteps {
  private static final long LONG_MICROS = TimeUnit.HOURS.toMicros(1);

  private enum Kind {
    LINKED,
    FAIR_ARRAY,
    TRANSFER,
    OWN
  }

  private ConnectionSteps() {}

  static void borrow(Step step) throws SQLException {
    int size = step.between(1, 3);
    IdleConnections idle =
        switch (step.choose(Kind.class)) {
          case LINKED -> new IdleConnections.InJdkQueue(new LinkedBlockingQueue<>());
          case FAIR_ARRAY -> new IdleConnections.InJdkQueue(new ArrayBlockingQueue<>(size, true));
          case TRANSFER -> new IdleConnections.InJdkQueue(new LinkedTransferQueue<>());
          case OWN -> new IdleConnections.OwnBlockingQueue();
        };
    QueueDataSource source = new QueueDataSource(idle, size);
    List<Connection> held = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      held.add(source.borrow(LONG_MICROS));
    }
    int micros = step.between(1, 500);
    // It comes first, so that the others queue behind a waiter that gives up.
    Call impatient = step.call("time-out", () -> use(source, micros));
    List<Call> waiters = new ArrayList<>();
    for (int left = step.between(1, 5); left > 0; left--) {
      waiters.add(step.call("borrow", () -> use(source, LONG_MICROS)).awaitParked());
    }
    step.noteOutcome(impatient);
    step.noteOutcome(step.callInterrupted("borrow", () -> use(source, LONG_MICROS)));
    Call racer = step.call("time-out near the close", () -> use(source, micros)).awaitParked();
    boolean atOnce = step.choose("close at once");

    List<Call> interrupted = step.interruptSome(waiters);
    if (!atOnce) {
      interrupted.forEach(step::noteOutcome);
    }
    for (Connection connection : held) {
      connection.close();
    }

    for (Call waiter : waiters) {
      // An interrupted waiter may be served before it wakes.
      step.note(
          waiter.name(), interrupted.contains(waiter) ? waiter.outcomeOfRace() : waiter.outcome());
    }
    step.note(racer.name(), racer.thrown() == null || racer.thrown() instanceof SQLException);
    step.note("idle of " + size, idle.size());
  }

  private static String use(QueueDataSource source, long micros) throws SQLException {
    try (Connection connection = source.borrow(micros)) {
      Thread.yield();
      return "served";
    }
  }
}
