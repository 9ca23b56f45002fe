package dev.sponsor.sync;

import static java.util.Objects.requireNonNull;

import dev.sponsor.model.Priorities;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All resources that have waiters, in a ring for each top priority. Guarded by the model. */
final class Resources {
  private static final @Nullable Awaited[] RINGS = new Awaited[Priorities.MAX + 1];
  private static final int[] SIZES = new int[Priorities.MAX + 1];

  private Resources() {}

  /** The resource for that object and adapter, which is made if nobody waits for it yet. */
  static Awaited open(Object key, Adapter adapter) {
    Ledger ledger = Ledgers.of(key);
    Awaited resource = ledger.awaitedAs(adapter);
    if (resource == null) {
      resource = new Awaited(ledger, adapter);
      resource.refreshedAt = System.nanoTime();
      resource.restUntil = resource.refreshedAt;
      Budget.renew(ledger, resource.refreshedAt);
      resource.nextOfLedger = ledger.awaited;
      ledger.awaited = resource;
    }
    return resource;
  }

  /** Forgets a resource that has no waiter and no member. */
  static void close(Awaited resource) {
    leaveRing(resource);
    Awaited before = resource.ledger.awaited;
    if (before == resource) {
      resource.ledger.awaited = resource.nextOfLedger;
    }
    for (; before != null; before = before.nextOfLedger) {
      if (before.nextOfLedger == resource) {
        before.nextOfLedger = resource.nextOfLedger;
      }
    }
    resource.dissolve();
  }

  /** Moves the resource to the ring of its present top priority. */
  static void file(Awaited resource) {
    resource.surveyedAs = 0;
    Survey.stir();
    int top = resource.top();
    if (resource.ring == top) {
      return;
    }
    leaveRing(resource);
    Awaited first = RINGS[top];
    if (first != null) {
      resource.next = first;
      resource.previous = first.previous;
      first.previous.next = resource;
      first.previous = resource;
    }
    // New waits are the likeliest to need another look, so they get the next turn.
    RINGS[top] = resource;
    resource.ring = top;
    SIZES[top]++;
  }

  static int count(int top) {
    return SIZES[top];
  }

  /** The resource of that top priority whose turn it is. Each call gives the next. */
  static @Nullable Awaited rotate(int top) {
    Awaited resource = RINGS[top];
    if (resource != null) {
      RINGS[top] = resource.next;
    }
    return resource;
  }

  /** Up to {@code most} resources of that top priority, beginning with the one whose turn it is. */
  static List<Awaited> newest(int top, int most) {
    return after(null, top, most);
  }

  /** The same, but from behind {@code last} to the end of the ring, if it is still in it. */
  static List<Awaited> after(@Nullable Awaited last, int top, int most) {
    List<Awaited> some = new ArrayList<>();
    Awaited first = RINGS[top];
    Awaited resource = last != null && last.ring == top ? last.next : first;
    while (resource != null && some.size() < most) {
      some.add(resource);
      resource = resource.next == first ? null : resource.next;
    }
    return some;
  }

  /** Every resource, the most urgent first. */
  static List<Awaited> all() {
    List<Awaited> all = new ArrayList<>();
    for (int top = Priorities.MAX; top >= Priorities.STAYED; top--) {
      for (int i = 0; i < SIZES[top]; i++) {
        all.add(requireNonNull(rotate(top)));
      }
    }
    return all;
  }

  private static void leaveRing(Awaited resource) {
    int ring = resource.ring;
    if (ring < 0) {
      return;
    }
    if (RINGS[ring] == resource) {
      RINGS[ring] = resource.next == resource ? null : resource.next;
    }
    resource.previous.next = resource.next;
    resource.next.previous = resource.previous;
    resource.next = resource;
    resource.previous = resource;
    resource.ring = -1;
    SIZES[ring]--;
  }
}
