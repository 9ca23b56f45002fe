package dev.sponsor.tests.paper;

import static dev.sponsor.tests.api.Tasks.assertEffective;
import static dev.sponsor.tests.api.Tasks.start;
import static dev.sponsor.tests.api.Tasks.waiter;

import dev.sponsor.demo.paper.Stockroom;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import dev.sponsor.tests.api.Gate;
import java.util.List;

/**
 * The invariants of the paper's figure 12: whom each waiter sponsors, in each state of the room.
 */
final class StockroomScenarios {
  private StockroomScenarios() {}

  static void queueSponsorsThePotentialWritersOrElseTheOccupant() {
    var room = new Stockroom();
    var arriving = new Gate();
    var writing = new Gate();
    var idling = new Gate();
    Actor writer = writer(room, 1, arriving, writing);
    Actor idler = writer(room, 2, idling, writing);
    List<Actor> writers = List.of(writer, idler);

    Actor queued = waiter("queued", 7, () -> room.read(() -> {}, () -> {}));
    assertEffective(writers, 7, 7);

    arriving.open();
    writing.awaitArrivals(1);
    assertEffective(writers, 7, 2);

    writing.open();
    queued.awaitEnd();
    assertEffective(idler, 2);
    idling.open();
    writers.forEach(Actor::awaitEnd);
  }

  static void doorSponsorsTheOccupantOrElseTheQueuedReaders() {
    var room = new Stockroom();
    var dawdling = new Gate();
    var reading = new Gate();
    var arriving = new Gate();
    var writing = new Gate();
    var idling = new Gate();
    Actor lesser = start("lesser", 2, () -> room.read(reading::pass, idling::pass));
    idling.awaitArrivals(1);
    Actor greater = start("greater", 3, () -> room.read(reading::pass, dawdling::pass));
    dawdling.awaitArrivals(1);
    Actor idler = writer(room, 1, idling, writing);
    idling.awaitArrivals(2);
    Actor writer = writer(room, 1, arriving, writing);
    arriving.open();
    writing.awaitArrivals(1);

    Actor urgent = waiter("urgent", 9, () -> room.write(1, () -> {}));
    assertEffective(List.of(writer, greater, lesser, idler), 9, 3, 2, 1);

    // The writer hands the room to the queue, which neither reader has reached.
    writing.open();
    writer.awaitEnd();
    assertEffective(List.of(greater, lesser, idler), 9, 2, 1);

    dawdling.open();
    reading.awaitArrivals(1);
    assertEffective(List.of(greater, lesser, idler), 9, 2, 1);

    reading.open();
    urgent.awaitEnd();
    assertEffective(List.of(lesser, idler), 2, 1);
    idling.open();
    List.of(greater, lesser, idler).forEach(Actor::awaitEnd);
  }

  private static Actor writer(Stockroom room, int priority, Gate arriving, Gate writing) {
    Kit.Body body =
        () -> {
          try (var entered = room.enterAsWriter()) {
            arriving.pass();
            room.write(1, writing::pass);
          }
        };
    Actor writer = start("writer-" + priority, priority, body);
    arriving.awaitArrivals(1);
    return writer;
  }
}
