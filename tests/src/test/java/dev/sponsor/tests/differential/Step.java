package dev.sponsor.tests.differential;

import dev.sponsor.tests.ThreadKind;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * The random choices of one step, and its line of the transcript. Only the thread that leads the
 * step may draw, and never a number of times that depends on the schedule.
 */
final class Step {
  private final SplittableRandom random;
  // Read by another thread if the step hangs.
  private final List<String> notes = new CopyOnWriteArrayList<>();
  private int calls;

  Step(long seed) {
    random = new SplittableRandom(seed);
  }

  int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  boolean oneIn(int times) {
    return random.nextInt(times) == 0;
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** Draws a constant and notes it. */
  <T extends Enum<T>> T choose(Class<T> type) {
    T chosen = draw(type);
    note(chosen);
    return chosen;
  }

  /** Tosses a coin and notes the result. */
  boolean choose(String what) {
    boolean chosen = oneIn(2);
    note(what, chosen);
    return chosen;
  }

  <T extends Enum<T>> T draw(Class<T> type) {
    return oneOf(List.of(type.getEnumConstants()));
  }

  /** Starts a thread of a random kind and priority. */
  Call call(String what, Callable<?> body) {
    boolean virtual = oneIn(2);
    int priority = between(Thread.MIN_PRIORITY, Thread.MAX_PRIORITY);
    String name =
        "#%d %s (%s %d)".formatted(calls++, what, virtual ? "virtual" : "platform", priority);
    return new Call(virtual ? ThreadKind.VIRTUAL : ThreadKind.PLATFORM, name, priority, body);
  }

  /** Starts such a thread, which calls with an interrupt already pending. */
  Call callInterrupted(String what, Callable<?> body) {
    return call(
        what + " with an interrupt pending",
        () -> {
          Thread.currentThread().interrupt();
          return body.call();
        });
  }

  /**
   * Interrupts some of the waiters, and returns those without waiting for them to wake. It starts
   * with the last, because a waiter that gives up may wake the next, which would then race with its
   * own interrupt.
   */
  List<Call> interruptSome(List<Call> waiters) {
    List<Call> chosen = new ArrayList<>();
    for (Call waiter : waiters) {
      if (oneIn(3)) {
        chosen.add(waiter);
      }
    }
    note("interrupt", chosen.stream().map(waiters::indexOf).toList());
    for (int i = chosen.size() - 1; i >= 0; i--) {
      chosen.get(i).interrupt();
    }
    return chosen;
  }

  void note(Object fact) {
    notes.add(fact.toString());
  }

  void note(String what, Object value) {
    note(what + ": " + value);
  }

  /** Waits for the end of the call, and notes its outcome. */
  void noteOutcome(Call call) {
    note(call.name(), call.outcome());
  }

  List<String> notes() {
    return List.copyOf(notes);
  }
}
