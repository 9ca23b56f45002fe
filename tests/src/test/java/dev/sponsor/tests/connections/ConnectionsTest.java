package dev.sponsor.tests.connections;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.producers.Stage.demote;
import static dev.sponsor.tests.producers.Stage.eager;
import static dev.sponsor.tests.producers.Stage.play;
import static dev.sponsor.tests.producers.Stage.work;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.api.Tasks;
import dev.sponsor.tests.producers.Stage;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Isolated;

/** Runs the scenarios about connection pools. */
@Isolated
class ConnectionsTest {
  private static final Duration PATIENT = Duration.ofSeconds(25);

  @TestFactory
  Stream<DynamicNode> withNoRule() {
    return Tasks.onBothKinds(Stage.stayed("guess=0ms"), Sponsoring.class);
  }

  @TestFactory
  Stream<DynamicNode> withARule() {
    Jvm jvm = Jvm.withAgent("connections.*DataSource=priority", "inversion=1h").quick();
    return Tasks.onBothKinds(jvm, Admitting.class);
  }

  static final class Sponsoring {
    static void hikari() throws Exception {
      sponsorsTheHoldersAlone(Source.hikari(1, PATIENT), Source.hikari(1, PATIENT));
    }

    static void dbcp() throws Exception {
      sponsorsTheHoldersAlone(Source.dbcp(1, PATIENT), Source.dbcp(1, PATIENT));
    }

    static void tomcat() throws Exception {
      sponsorsTheHoldersAlone(Source.tomcat(1, PATIENT), Source.tomcat(1, PATIENT));
    }

    private static void sponsorsTheHoldersAlone(Source wanted, Source other) throws Exception {
      List<Actor> bystanders = new ArrayList<>();
      play(
          () -> {
            bystanders.add(eager(() -> use(other, Sponsoring::idle)));
            bystanders.add(
                eager(
                    () -> {
                      use(wanted, () -> {});
                      idle();
                    }));
            eager(
                () ->
                    use(
                        wanted,
                        () -> {
                          demote();
                          work();
                          Tasks.assertEffective(bystanders, 0, 0);
                        }));
            Stage.urgently(() -> use(wanted, () -> {}));
          });
      bystanders.forEach(Actor::awaitEnd);
      wanted.close();
      other.close();
    }

    private static void idle() {
      demote();
      Stage.idle();
    }
  }

  static final class Admitting {
    private static final Duration BRIEF = Duration.ofMillis(300);

    static void hikariServesTheMostUrgentFirst() throws Exception {
      servesByPriority(Source.hikari(1, PATIENT));
    }

    static void noMoreComputingHoldersAreSponsoredThanThereAreCores() throws Exception {
      int cores = Runtime.getRuntime().availableProcessors();
      Thread.currentThread().setPriority(10);
      AtomicInteger holding = new AtomicInteger();
      AtomicBoolean over = new AtomicBoolean();
      try (Source source = Source.hikari(cores + 2, PATIENT)) {
        List<Actor> holders = new ArrayList<>();
        while (holders.size() < cores + 2) {
          holders.add(
              Tasks.start(
                  "holder",
                  2,
                  () -> {
                    try (Connection connection = source.borrow()) {
                      holding.incrementAndGet();
                      Kit.spinUntil(over::get);
                    }
                  }));
          await("it has a connection", () -> holding.get() == holders.size());
        }
        Actor urgent = Tasks.start("urgent", 9, () -> source.borrow().close());
        await(
            "just that many are sponsored",
            () ->
                holders.stream()
                        .filter(each -> Sponsor.effectivePriority(each.thread()) == 9)
                        .count()
                    == cores);
        over.set(true);
        urgent.awaitEnd();
        holders.forEach(Actor::awaitEnd);
      }
    }

    static void tomcatServesTheMostUrgentFirst() throws Exception {
      servesByPriority(Source.tomcat(1, PATIENT));
    }

    static void dbcpServesTheMostUrgentFirst() throws Exception {
      servesByPriority(Source.dbcp(1, PATIENT));
    }

    static void everyWaiterGetsThePoolsOwnTimeOut() throws Exception {
      for (Source source :
          List.of(Source.hikari(1, BRIEF), Source.tomcat(1, BRIEF), Source.dbcp(1, BRIEF))) {
        // Opening the first connection may take longer than that.
        await("a connection", () -> isAvailable(source));
        try (source;
            Connection connection = source.borrow()) {
          Kit.Body timesOut =
              () -> assertThatThrownBy(source::borrow).isInstanceOf(SQLException.class);
          Stream.of(1, 9, 5)
              .map(priority -> Tasks.start("waiter", priority, timesOut))
              .toList()
              .forEach(Actor::awaitEnd);
        }
      }
    }

    static void anInterruptedWaiterLeavesTheOthersTheirConnection() throws Exception {
      for (Source source :
          List.of(Source.hikari(1, PATIENT), Source.tomcat(1, PATIENT), Source.dbcp(1, PATIENT))) {
        Connection held = source.borrow();
        Actor first =
            waiter(9, () -> assertThatThrownBy(source::borrow).isInstanceOf(SQLException.class));
        Actor second = waiter(1, () -> use(source, () -> {}));
        first.thread().interrupt();
        first.awaitEnd();
        held.close();
        second.awaitEnd();
        source.close();
      }
    }

    private static void servesByPriority(Source source) throws Exception {
      List<Integer> served = new CopyOnWriteArrayList<>();
      List<Actor> waiters = new ArrayList<>();
      try (source) {
        try (Connection connection = source.borrow()) {
          for (int priority : List.of(1, 3, 2, 9, 6)) {
            waiters.add(waiter(priority, () -> use(source, () -> served.add(priority))));
          }
        }
        waiters.forEach(Actor::awaitEnd);
      }
      assertThat(served).containsExactly(9, 6, 3, 2, 1);
    }

    private static Actor waiter(int priority, Kit.Body body) {
      Actor actor = Tasks.start("waiter", priority, body);
      await("it waits", () -> actor.thread().getState() == Thread.State.TIMED_WAITING);
      return actor;
    }

    private static boolean isAvailable(Source source) {
      try (Connection connection = source.borrow()) {
        return true;
      } catch (SQLException e) {
        return false;
      }
    }
  }

  private static void use(Source source, Runnable action) throws SQLException {
    try (Connection connection = source.borrow()) {
      assertThat(connection.isValid(0)).isTrue();
      action.run();
    }
  }
}
