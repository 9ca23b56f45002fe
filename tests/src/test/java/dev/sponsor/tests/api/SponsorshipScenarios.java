package dev.sponsor.tests.api;

import static dev.sponsor.tests.Kit.await;
import static dev.sponsor.tests.Kit.sleep;
import static dev.sponsor.tests.api.Tasks.assertEffective;
import static dev.sponsor.tests.api.Tasks.kind;
import static dev.sponsor.tests.api.Tasks.start;
import static dev.sponsor.tests.api.Tasks.waiter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.ReadWriteSerializer;
import dev.sponsor.Serializer;
import dev.sponsor.Sponsor;
import dev.sponsor.SponsorClass;
import dev.sponsor.SponsorSemaphore;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Actor;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

/** Sponsor classes, and the synchronizers that are built on them, under the agent. */
final class SponsorshipScenarios {
  private SponsorshipScenarios() {}

  static void allSponsorsEveryMemberUntilThePlaceholderIsCompleted() {
    SponsorClass members = SponsorClass.all();
    var gate = new Gate();
    List<Actor> tasks = enrol(members, gate, 1, 3, 9);
    CompletableFuture<Integer> placeholder = members.newPlaceholder();
    assertEffective(tasks, 1, 3, 9);
    Actor direct = waiter("direct", 6, placeholder::get);
    assertEffective(tasks, 6, 6, 9);
    Actor dependent = waiter("dependent", 8, placeholder.thenApply(n -> n + 1)::get);
    assertEffective(tasks, 8, 8, 9);
    placeholder.complete(1);
    direct.awaitEnd();
    dependent.awaitEnd();
    assertEffective(tasks, 1, 3, 9);
    dismiss(gate, tasks);
  }

  static void anySponsorsExactlyOneMember() {
    SponsorClass members = SponsorClass.any();
    var gate = new Gate();
    List<Actor> tasks = enrol(members, gate, 2, 2, 2);
    CompletableFuture<Integer> placeholder = members.newPlaceholder();
    Actor urgent = waiter("urgent", 8, placeholder::get);
    assertThat(tasks.stream().map(task -> Sponsor.effectivePriority(task.thread())))
        .containsExactlyInAnyOrder(2, 2, 8);
    placeholder.complete(1);
    urgent.awaitEnd();
    dismiss(gate, tasks);
  }

  static void maxPriorityFollowsTheMostUrgentMember() {
    SponsorClass members = SponsorClass.maxPriority();
    var gate = new Gate();
    List<Actor> tasks = enrol(members, gate, 1, 3, 2);
    CompletableFuture<Integer> placeholder = members.newPlaceholder();
    Actor urgent = waiter("urgent", 8, placeholder::get);
    assertEffective(tasks, 1, 8, 2);
    members.add(tasks.get(1).thread());
    members.remove(tasks.get(1).thread());
    assertEffective(tasks, 1, 3, 8);

    var early = new Gate();
    List<Actor> newcomer = enrol(members, early, 4);
    assertEffective(newcomer, 8);
    assertEffective(tasks, 1, 3, 2);
    dismiss(early, newcomer);
    assertEffective(tasks, 1, 3, 8);

    placeholder.complete(1);
    urgent.awaitEnd();
    dismiss(gate, tasks);
  }

  static void policyThatPicksOnePassesOverAMemberThatCannotRun() {
    for (SponsorClass members : List.of(SponsorClass.any(), SponsorClass.maxPriority())) {
      var gate = new Gate();
      var spinner = new Spinner();
      Actor parked = enrol(members, gate, 3).get(0);
      Actor awake = start("awake", 1, spinner::spin);
      members.add(awake.thread());
      spinner.awaitProgress();
      CompletableFuture<Integer> placeholder = members.newPlaceholder();
      Actor urgent = waiter("urgent", 4, placeholder::get);
      await("the awake member is picked", () -> Sponsor.effectivePriority(awake.thread()) == 4);
      placeholder.complete(1);
      spinner.finish();
      dismiss(gate, List.of(parked, awake, urgent));
    }
  }

  static void membershipLastsForItsScope() {
    SponsorClass members = SponsorClass.all();
    CompletableFuture<Integer> placeholder = members.newPlaceholder();
    Actor urgent = waiter("urgent", 8, placeholder::get);
    Kit.Body visit =
        () -> {
          try (var entered = members.enter()) {
            assertThat(Sponsor.effectivePriority(Thread.currentThread())).isEqualTo(8);
          }
          assertThat(Sponsor.effectivePriority(Thread.currentThread())).isEqualTo(2);
        };
    start("visitor", 2, visit).awaitEnd();
    placeholder.complete(1);
    urgent.awaitEnd();
  }

  static void sponsorshipPassesThroughAMemberThatWaits() {
    SponsorClass near = SponsorClass.all();
    SponsorClass far = SponsorClass.all();
    var gate = new Gate();
    List<Actor> last = enrol(far, gate, 1);
    var semaphore = new SponsorSemaphore(0, far);
    Actor middle = waiter("middle", 2, semaphore::acquire);
    near.add(middle.thread());
    CompletableFuture<Integer> placeholder = near.newPlaceholder();
    Actor urgent = waiter("urgent", 8, placeholder::get);
    assertEffective(last, 8);
    placeholder.complete(1);
    urgent.awaitEnd();
    assertEffective(last, 2);
    semaphore.release();
    middle.awaitEnd();
    dismiss(gate, last);
  }

  static void redirectionMovesThoseAlreadyWaiting() {
    SponsorClass before = SponsorClass.all();
    SponsorClass after = SponsorClass.all();
    var gate = new Gate();
    List<Actor> tasks = List.of(enrol(before, gate, 1).get(0), enrol(after, gate, 2).get(0));
    var semaphore = new SponsorSemaphore(0, before);
    Actor urgent = waiter("urgent", 8, semaphore::acquire);
    assertEffective(tasks, 8, 2);
    semaphore.redirect(after);
    assertThat(semaphore.sponsoredClass()).isSameAs(after);
    assertEffective(tasks, 1, 8);
    semaphore.release();
    urgent.awaitEnd();
    assertEffective(tasks, 1, 2);
    dismiss(gate, tasks);
  }

  static void semaphoreAdmitsByPriorityThenArrival() {
    var semaphore = new SponsorSemaphore(0, SponsorClass.all());
    List<String> admitted = new CopyOnWriteArrayList<>();
    for (String name : List.of("2a", "7a", "2b", "9a", "7b")) {
      waiter(name, name.charAt(0) - '0', () -> semaphore.acquire(() -> admitted.add(name)));
    }
    for (int i = 0; i < 5; i++) {
      int before = i;
      semaphore.release();
      await("a waiter is admitted", () -> admitted.size() > before);
    }
    assertThat(admitted).containsExactly("9a", "7a", "7b", "2a", "2b");
  }

  static void serializerAdmitsByPriority() throws Exception {
    var serializer = new Serializer();
    List<Integer> admitted = new CopyOnWriteArrayList<>();
    try (var entered = serializer.enter()) {
      for (int priority : List.of(2, 7, 4, 9)) {
        Kit.Body enter =
            () -> {
              try (var inside = serializer.enter()) {
                admitted.add(priority);
              }
            };
        waiter("waiter", priority, enter);
      }
    }
    await("all are admitted", () -> admitted.size() == 4);
    assertThat(admitted).containsExactly(9, 7, 4, 2);
  }

  static void actionsCannotBeStayed() {
    var semaphore = new SponsorSemaphore(0, SponsorClass.all());
    var entry = new Spinner();
    var section = new Spinner();
    var exit = new Spinner();
    Kit.Body body =
        () -> {
          semaphore.acquire(entry::spin);
          section.spin();
          semaphore.release(exit::spin);
        };
    Actor task = waiter("task", 2, body);
    Sponsor.stay(task.thread());
    semaphore.release();
    entry.awaitProgress();
    entry.finish();
    section.assertStopped();
    assertThat(section.turns()).isZero();

    section.finish();
    Sponsor.resume(task.thread());
    exit.awaitProgress();
    Sponsor.stay(task.thread());
    sleep(20);
    exit.awaitProgress();
    exit.finish();
    await("the permit is back", () -> semaphore.availablePermits() == 1);
    Sponsor.resume(task.thread());
    task.awaitEnd();
  }

  static void actionsCannotBePreempted() {
    var semaphore = new SponsorSemaphore(0, SponsorClass.all());
    var entry = new Spinner();
    Actor task = waiter("task", 1, () -> semaphore.acquire(entry::spin));
    int cores = Runtime.getRuntime().availableProcessors();
    try (var scope = Sponsor.at(10);
        var hogs = Kit.hogs(kind(), 2 * cores, 8)) {
      semaphore.release();
      entry.awaitProgress();
      sleep(20);
      entry.awaitProgress();
      assertEffective(task, 1);
      entry.finish();
    }
    task.awaitEnd();
  }

  static void writerSponsorsOneReaderAtATime() {
    var serializer = new ReadWriteSerializer();
    var first = new Gate();
    var second = new Gate();
    Actor opener = read(serializer, 3, first);
    Actor closer = read(serializer, 1, second);
    Actor writer = waiter("writer", 8, () -> serializer.write().close());
    assertEffective(List.of(opener, closer), 8, 1);
    dismiss(first, List.of(opener));
    assertEffective(closer, 8);
    dismiss(second, List.of(closer, writer));
  }

  static void readersSponsorTheWriterThroughTheFirstOfThem() {
    var serializer = new ReadWriteSerializer();
    var gate = new Gate();
    Kit.Body write =
        () -> {
          try (var entered = serializer.write()) {
            gate.pass();
          }
        };
    Actor writer = start("writer", 1, write);
    gate.awaitArrivals(1);
    Actor first = waiter("first", 3, () -> serializer.read().close());
    assertEffective(writer, 3);
    Actor urgent = waiter("urgent", 8, () -> serializer.read().close());
    assertEffective(List.of(writer, first), 8, 8);
    dismiss(gate, List.of(writer, first, urgent));
  }

  private static Actor read(ReadWriteSerializer serializer, int priority, Gate gate) {
    Kit.Body body =
        () -> {
          try (var entered = serializer.read()) {
            gate.pass();
          }
        };
    Actor reader = start("reader", priority, body);
    gate.awaitArrivals(1);
    return reader;
  }

  private static List<Actor> enrol(SponsorClass members, Gate gate, int... priorities) {
    List<Actor> tasks =
        IntStream.of(priorities).mapToObj(p -> start("member-" + p, p, gate::pass)).toList();
    tasks.forEach(Actor::awaitBlocked);
    tasks.forEach(task -> members.add(task.thread()));
    return tasks;
  }

  private static void dismiss(Gate gate, List<Actor> tasks) {
    gate.open();
    tasks.forEach(Actor::awaitEnd);
  }
}
