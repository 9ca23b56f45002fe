package dev.sponsor.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SponsorshipsTest {
  private static final class Told extends Task {
    int told;

    Told(int base) {
      super(base);
      told = base;
    }

    @Override
    protected void effectiveChanged(int previous) {
      assertThat(previous).isEqualTo(told).isNotEqualTo(effective());
      told = effective();
    }
  }

  private static final class Silent extends Task {
    Silent(int base) {
      super(base);
    }

    @Override
    protected void effectiveChanged(int previous) {}
  }

  /** A random history, kept in plain maps beside the model. */
  private static final class History {
    final Sponsorships model = new Sponsorships(true);
    final Random random;
    final List<Told> tasks = new ArrayList<>();
    final List<Resource> resources = new ArrayList<>();
    final Map<Told, Integer> bases = new HashMap<>();
    final Map<Told, Resource> waits = new HashMap<>();
    final Map<Resource, List<Told>> members = new HashMap<>();
    long clock;

    History(long seed) {
      random = new Random(seed);
      for (int i = random.nextInt(2, 10); i > 0; i--) {
        Told task = new Told(random.nextInt(11));
        tasks.add(task);
        bases.put(task, task.base());
      }
      Stream.generate(Resource::new).limit(random.nextInt(1, 7)).forEach(resources::add);
    }

    void step() {
      Told task = tasks.get(random.nextInt(tasks.size()));
      Resource resource = resources.get(random.nextInt(resources.size()));
      switch (random.nextInt(4)) {
        case 0 -> {
          bases.put(task, random.nextInt(11));
          if (random.nextBoolean() && task.setBaseIfLoose(bases.get(task))) {
            task.told = bases.get(task);
          } else {
            model.setBase(task, bases.get(task));
          }
        }
        case 1 -> {
          List<Told> chosen = new ArrayList<>(tasks);
          Collections.shuffle(chosen, random);
          members.put(resource, chosen.subList(0, random.nextInt(3)));
          model.setMembers(resource, members.get(resource));
        }
        default -> {
          if (waits.putIfAbsent(task, resource) == null) {
            model.beginWait(task, resource, clock++);
          } else if (random.nextBoolean()) {
            waits.remove(task);
            model.endWait(task);
          }
        }
      }
    }

    Map<Told, Integer> naive() {
      Map<Told, Integer> effective = new HashMap<>(bases);
      for (int round = 0; round < tasks.size(); round++) {
        waits.forEach(
            (waiter, resource) -> {
              for (Told member : members.getOrDefault(resource, List.of())) {
                effective.merge(member, effective.get(waiter), Math::max);
              }
            });
      }
      return effective;
    }
  }

  @Test
  void agreesWithNaiveRecomputationOnRandomHistories() {
    for (long seed = 0; seed < 400; seed++) {
      History history = new History(seed);
      for (int step = 0; step < 150; step++) {
        history.step();
        Map<Told, Integer> expected = history.naive();
        assertThat(history.tasks.stream().map(task -> task.told).toList())
            .as("seed %d, step %d", seed, step)
            .isEqualTo(history.tasks.stream().map(expected::get).toList())
            .isEqualTo(history.tasks.stream().map(Task::effective).toList());
      }
      for (Resource resource : history.resources) {
        assertThat(waitersOf(resource))
            .as("seed %d", seed)
            .isEqualTo(
                history.tasks.stream()
                    .filter(task -> history.waits.get(task) == resource)
                    .sorted(
                        Comparator.comparingInt((Task task) -> -task.effective())
                            .thenComparingLong(Task::waitingSince))
                    .toList());
      }
    }
  }

  @Test
  void aLongCycleFallsBackWhenItsSponsorLeaves() {
    Sponsorships model = new Sponsorships(true);
    List<Told> ring = Stream.generate(() -> new Told(1)).limit(100_000).toList();
    Resource resource = new Resource();
    for (int i = 0; i < ring.size(); i++) {
      resource = new Resource();
      model.setMembers(resource, List.of(ring.get((i + 1) % ring.size())));
      model.beginWait(ring.get(i), resource, i);
    }
    Told urgent = new Told(10);
    model.beginWait(urgent, resource, ring.size());
    assertThat(ring).allMatch(task -> task.effective() == 10);
    model.endWait(urgent);
    assertThat(ring).allMatch(task -> task.effective() == 1);
  }

  @Test
  void aBaseThatChangesWithoutTheModelNeverHidesALoan() {
    Lincheck.runConcurrentTest(
        200,
        () -> {
          Sponsorships model = new Sponsorships(true);
          Task holder = new Silent(2);
          Resource lock = new Resource();
          model.beginWait(new Silent(9), lock, 0);
          Thread changer = new Thread(() -> holder.setBaseIfLoose(4));
          changer.start();
          model.setMembers(lock, List.of(holder));
          join(changer);
          if (holder.effective() != 9) {
            throw new AssertionError("the holder has " + holder.effective());
          }
        });
  }

  @Test
  void nothingIsLentWhenLendingIsOff() {
    Sponsorships model = new Sponsorships(false);
    Told holder = new Told(1);
    Resource lock = new Resource();
    model.setMembers(lock, List.of(holder));
    model.beginWait(new Told(10), lock, 0);
    assertThat(lock.top()).isEqualTo(10);
    assertThat(holder.effective()).isEqualTo(1);
  }

  private static void join(Thread thread) {
    try {
      thread.join();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private static List<Task> waitersOf(Resource resource) {
    List<Task> waiters = new ArrayList<>();
    for (Task task = resource.firstWaiter(); task != null; task = resource.waiterAfter(task)) {
      waiters.add(task);
    }
    return waiters;
  }
}
