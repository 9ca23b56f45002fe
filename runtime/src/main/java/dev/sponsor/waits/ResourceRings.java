package dev.sponsor.waits;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.model.Priorities;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All resources that have waiters, in a ring for each top priority. */
public final class ResourceRings implements ModelLock {
  @GuardedBy("MODEL_LOCK")
  private static final @Nullable ContendedResource[] RINGS =
      new ContendedResource[Priorities.MAX + 1];

  // Written under the model's lock. A read without it is a harmless race.
  private static final int[] SIZES = new int[Priorities.MAX + 1];

  private ResourceRings() {}

  /** The resource for that object and kind, which is made if nobody waits for it yet. */
  @GuardedBy("MODEL_LOCK")
  static ContendedResource open(Object key, ResourceKind kind) {
    ObjectRecord record = ObjectTable.of(key);
    ContendedResource resource = ContendedResource.find(record, kind);
    if (resource == null) {
      resource = kind.open(record);
      resource.refreshedAt = System.nanoTime();

      WaitModel.guesses.opened(resource, resource.refreshedAt);
      resource.nextOfRecord = ContendedResource.first(record);
      record.awaited = resource;
    }
    return resource;
  }

  /** Forgets a resource that has no waiter and no member. */
  @GuardedBy("MODEL_LOCK")
  static void close(ContendedResource resource) {
    leaveRing(resource);
    ContendedResource before = ContendedResource.first(resource.record);
    if (before == resource) {
      resource.record.awaited = resource.nextOfRecord;
    }
    for (; before != null; before = before.nextOfRecord) {
      if (before.nextOfRecord == resource) {
        before.nextOfRecord = resource.nextOfRecord;
      }
    }
    resource.dissolve();
    resource.kind.closed(resource);
  }

  /** Moves the resource to the ring of its present top priority. */
  @GuardedBy("MODEL_LOCK")
  static void file(ContendedResource resource) {
    resource.mark = 0;
    WaitModel.noteChange();
    int top = resource.top();
    if (resource.ring == top) {
      return;
    }
    leaveRing(resource);
    ContendedResource first = RINGS[top];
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

  public static int count(int top) {
    return SIZES[top];
  }

  /** The resource of that top priority whose turn it is. Each call gives the next. */
  @GuardedBy("MODEL_LOCK")
  public static @Nullable ContendedResource rotate(int top) {
    ContendedResource resource = RINGS[top];
    if (resource != null) {
      RINGS[top] = resource.next;
    }
    return resource;
  }

  /** Up to {@code most} resources of that top priority, beginning with the one whose turn it is. */
  @GuardedBy("MODEL_LOCK")
  public static List<ContendedResource> newest(int top, int most) {
    return after(null, top, most);
  }

  /** The same, but from behind {@code last} to the end of the ring, if it is still in it. */
  @GuardedBy("MODEL_LOCK")
  public static List<ContendedResource> after(@Nullable ContendedResource last, int top, int most) {
    List<ContendedResource> some = new ArrayList<>();
    ContendedResource first = RINGS[top];
    ContendedResource resource = last != null && last.ring == top ? last.next : first;
    while (resource != null && some.size() < most) {
      some.add(resource);
      resource = resource.next == first ? null : resource.next;
    }
    return some;
  }

  /** Every resource, the most urgent first. */
  @GuardedBy("MODEL_LOCK")
  public static List<ContendedResource> all() {
    List<ContendedResource> all = new ArrayList<>();
    for (int top = Priorities.MAX; top >= Priorities.STAYED; top--) {
      for (int i = 0; i < SIZES[top]; i++) {
        all.add(requireNonNull(rotate(top)));
      }
    }
    return all;
  }

  @GuardedBy("MODEL_LOCK")
  private static void leaveRing(ContendedResource resource) {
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
