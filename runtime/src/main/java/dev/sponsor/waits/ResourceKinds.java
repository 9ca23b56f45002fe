package dev.sponsor.waits;

import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Resource;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.tasks.WaitTarget;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Finds the kind of a wait. */
public final class ResourceKinds {
  // Set once, before any hook is in place.
  private static ResourceKind[] parkedOn = {};

  private ResourceKinds() {}

  /** Names the kinds that threads park on: the one for whatever is not claimed, and the others. */
  public static void register(ResourceKind unclaimed, ResourceKind... claiming) {
    parkedOn = Arrays.copyOf(claiming, claiming.length + 1);
    parkedOn[claiming.length] = unclaimed;
  }

  /** The kind of a target, or of an object that a thread parks on. */
  public static ResourceKind of(Object target) {
    if (target instanceof WaitTarget named) {
      return (ResourceKind) named.kind;
    }
    int index = 0;
    while (index < parkedOn.length - 1 && !parkedOn[index].claims(target)) {
      index++;
    }
    return parkedOn[index];
  }

  /** What a task is blocked on. Null if it is about to block, has been woken, or is held back. */
  public static @Nullable WaitTarget waitOf(ThreadTask task) {
    Object target = task.target();
    Activity activity = task.activity();
    if (target == null
        || activity == Activity.RUNNABLE
        || activity == Activity.NOT_ALIVE
        || task.handedOff
        || task.isKeptOff()) {
      return null;
    } else if (target instanceof WaitTarget named) {
      return of(named).isBlocked(activity) ? named : null;
    }
    return new WaitTarget(target, of(target), task.parkedAt);
  }

  /** Tells whether a priority lent to the task would get anything done. */
  public static boolean canBeHelped(ThreadTask task) {
    Resource awaited = task.awaited();
    if (awaited != null && awaited.memberCount() > 0) {
      return true;
    }
    Object target = task.target();
    return task.isAwake() || (awaited == null && target != null && of(target).overridesIntent());
  }
}
