package dev.sponsor.tests.order;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive.Section;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Waiters named by a letter and their priority, which note when they get in. */
final class Line {
  static final String ARRIVALS = "a2 b7 c2 d9 e4 f7 g2 h9";
  static final String BY_PRIORITY = "d9 h9 b7 f7 e4 a2 c2 g2";

  final Queue<String> admitted = new ConcurrentLinkedQueue<>();
  private final Queue<Long> times = new ConcurrentLinkedQueue<>();
  private final List<Kit.Actor> waiters = new ArrayList<>();

  /** Starts the waiters one by one, each when the one before has blocked. */
  Line join(ThreadKind kind, Section section, String names) {
    for (String name : names.split(" ", -1)) {
      int priority = Integer.parseInt(name.substring(1));
      Kit.Body enter = () -> section.hold(() -> admit(name));
      waiters.add(Kit.start(kind, name, priority, enter).awaitBlocked());
    }
    return this;
  }

  /** The agent reads a monitor's waiters with a delay. Asking for a priority makes it catch up. */
  void awaitSeen() {
    waiters.forEach(waiter -> Sponsor.effectivePriority(waiter.thread()));
  }

  Thread waiter(int index) {
    return waiters.get(index).thread();
  }

  String order() {
    waiters.forEach(Kit.Actor::awaitEnd);
    return String.join(" ", admitted);
  }

  /** The longest time in which nobody got in, from that moment to the last admission. */
  long longestPause(long since) {
    long longest = 0;
    long last = since;
    for (long time : times) {
      longest = Math.max(longest, time - last);
      last = time;
    }
    return longest;
  }

  private void admit(String name) {
    admitted.add(name);
    times.add(System.nanoTime());
  }
}
