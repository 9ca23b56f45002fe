package dev.sponsor.waits;

import dev.sponsor.jdk.Pinning;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Task;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.tasks.TaskEnding;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One resource of a snapshot that is being taken. Until it is described, any wait for it may end.
 */
public final class ResourceStateBuilder implements ModelLock {
  private static final int WAITERS_LISTED = 8;

  public final SnapshotWriter snapshot;
  public final int index;
  public final Object key;

  /** Null if whoever added it describes it. */
  public final @Nullable ResourceKind kind;

  /** The model's resource, if a task waits for this one directly. */
  public @Nullable ContendedResource resource;

  /** The first few of its waiters. */
  public final List<ThreadTask> waiters = new ArrayList<>();

  // As in ResourceState.
  public final List<ResourceLink> links = new ArrayList<>();
  public ResourceType type;
  public Need need = Need.UNKNOWN;
  public @Nullable String name;
  public int waiterCount;
  public boolean timed;
  public @Nullable Loss loss;

  /** A blank resource, with that index in the snapshot. */
  public ResourceStateBuilder(
      SnapshotWriter snapshot,
      int index,
      Object key,
      @Nullable ResourceKind kind,
      ResourceType type) {
    this.type = type;
    this.snapshot = snapshot;
    this.index = index;
    this.key = key;
    this.kind = kind;
  }

  /** Adds its waiters, and has its kind describe it. */
  public void fill() {
    if (kind == null) {
      return;
    }
    resource = ContendedResource.find(ObjectTable.find(key), kind);
    if (resource != null) {
      addWaiters(resource);
    }
    kind.describe(this);
    if (need == Need.UNKNOWN && links.isEmpty() && resource != null) {
      linkMembers(resource, true);
    }
  }

  /** The record of its object. */
  public ObjectRecord record() {
    return ObjectTable.of(key);
  }

  /** Tells whether the task is blocked on this resource. */
  public boolean isAwaitedBy(ThreadTask task) {
    WaitTarget wait = ResourceKinds.waitOf(task);
    return wait != null && wait.key == key && wait.kind == kind;
  }

  /** Links it to a task that has acquired or signalled it at that site. */
  public void link(ThreadTask task, boolean certain, int site) {
    links.add(ResourceLink.task(snapshot.add(task), certain, Sites.line(site)));
  }

  /** Links it to another resource, which it returns. */
  public ResourceStateBuilder link(
      Object other, @Nullable ResourceKind ofKind, boolean certain, int site) {
    ResourceStateBuilder next = snapshot.addResource(other, ofKind);
    links.add(ResourceLink.resource(next.index, certain, Sites.line(site)));
    return next;
  }

  /** Links it to the tasks that it sponsors. */
  public void linkMembers(ContendedResource awaited, boolean trusted) {
    List<ThreadTask> members = new ArrayList<>();
    int certain;
    Pinning.enter();
    try {
      synchronized (MODEL_LOCK) {
        certain = awaited.certain;
        for (int i = 0; i < awaited.memberCount(); i++) {
          members.add((ThreadTask) awaited.member(i));
        }
      }
    } finally {
      Pinning.exit();
    }
    for (int i = 0; i < members.size(); i++) {
      link(members.get(i), trusted && i < certain, Sites.UNKNOWN);
    }
  }

  /** Records the loss of a task that has ended, if there is one. */
  public void lose(@Nullable TaskEnding ending, boolean certain, int count) {
    if (ending != null) {
      Fate fate = ending.failed() ? Fate.FAILED : Fate.ENDED;
      String line = Sites.line(ending.site());
      loss = new Loss(fate, certain, ending.name(), line, Sites.line(ending.origin()), count);
    }
  }

  /** What has been said of it. */
  public ResourceState build() {
    String label = name != null ? name : DisplayNames.identify(key);
    return new ResourceState(type, label, need, links, waiterCount, timed, loss);
  }

  private void addWaiters(ContendedResource awaited) {
    Pinning.enter();
    try {
      synchronized (MODEL_LOCK) {
        waiterCount = awaited.waiterCount();
        Task waiter = awaited.firstWaiter();
        while (waiter != null && waiters.size() < WAITERS_LISTED) {
          waiters.add((ThreadTask) waiter);
          waiter = awaited.waiterAfter(waiter);
        }
      }
    } finally {
      Pinning.exit();
    }
    for (ThreadTask waiter : waiters) {
      snapshot.add(waiter);
    }
  }
}
