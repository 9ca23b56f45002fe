package dev.sponsor.observe;

import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.model.Priorities;
import dev.sponsor.model.Resource;
import dev.sponsor.model.RuntimeConfig;
import dev.sponsor.model.Snapshot.Observation.KeptOff;
import dev.sponsor.sched.Scheduler;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.timing.CpuMeter;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ModelLock;
import dev.sponsor.waits.ResourceRings;
import dev.sponsor.waits.WaitModel;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Measures, by sampling, how long the holders that urgent tasks wait on are kept off the CPU. The
 * scheduler says so for the threads that it controls; for the rest, the JDK's state or the system's
 * count of CPU time does. Only the watchdog uses this.
 */
final class InversionSampler implements ModelLock {
  private static final int MOST_FOLLOWED = 64;
  private static final int RESOURCES_PER_PRIORITY = 64;
  private static final int TASKS_PER_CHAIN = 64;
  private static final long LONGEST_UNREFRESHED_NANOS = 1_000_000_000;

  /** One wait of the most urgent waiter for a resource. */
  private static final class Episode {
    final ThreadTask waiter;
    final long since;
    @Nullable ThreadTask blamed;
    long keptOffNanos;

    // The holder at the last sample, if it could run, and its CPU time then.
    @Nullable ThreadTask holder;
    final CpuMeter meter = new CpuMeter();

    Episode(ThreadTask waiter) {
      this.waiter = waiter;
      this.since = waiter.waitingSince();
    }
  }

  private final IdentityHashMap<ContendedResource, Episode> episodes = new IdentityHashMap<>();
  private long sampledAt;

  /** Tells whether an inversion is possible. Where every holder inherits, there is none. */
  static boolean arePossible() {
    return Priorities.areMixed()
        && !(RuntimeConfig.isLending() && RuntimeConfig.settings().governor());
  }

  /** Tells whether any wait is being followed. */
  boolean areOpen() {
    return !episodes.isEmpty();
  }

  /** Tells whether a holder has been kept off for that long. */
  boolean reach(long nanos) {
    for (Episode episode : episodes.values()) {
      if (episode.keptOffNanos >= nanos) {
        return true;
      }
    }
    return false;
  }

  /**
   * Takes a sample, which stands for the time since the last, but for no more than {@code most}.
   */
  void sample(long now, long most) {
    long elapsed = now - sampledAt;
    sampledAt = now;
    for (int top = Priorities.MAX; top > Priorities.STAYED + 1; top--) {
      if (Scheduler.keepsOffBelow(top)
          || !RuntimeConfig.isScheduling()
          || !RuntimeConfig.settings().governor()) {
        findEpisodes(top, now);
      }
    }
    Iterator<Map.Entry<ContendedResource, Episode>> each = episodes.entrySet().iterator();
    while (each.hasNext()) {
      Map.Entry<ContendedResource, Episode> entry = each.next();
      Episode episode = entry.getValue();
      ThreadTask holder;
      synchronized (MODEL_LOCK) {
        if (episode.waiter.awaited() != entry.getKey()
            || episode.waiter.waitingSince() != episode.since) {
          each.remove();
          continue;
        }
        holder = lessUrgentHolder(entry.getKey());
      }
      long keptOff = holder == null ? 0 : keptOff(episode, holder, elapsed);
      episode.holder = holder;
      if (keptOff > 0) {
        episode.blamed = holder;
        episode.keptOffNanos += Math.min(keptOff, most);
      } else if (holder == null && episode.blamed == null) {
        each.remove();
      }
    }
  }

  void addTo(SnapshotBuilder builder) {
    for (Episode episode : episodes.values()) {
      ThreadTask holder = episode.blamed;
      if (holder != null && !holder.hasEnded()) {
        builder.observe(
            new KeptOff(builder.add(episode.waiter), builder.add(holder), episode.keptOffNanos));
      }
    }
  }

  private void findEpisodes(int top, long now) {
    WaitModel.beginUpdate();
    try {
      synchronized (MODEL_LOCK) {
        for (ContendedResource resource : ResourceRings.newest(top, RESOURCES_PER_PRIORITY)) {
          if (!resource.kind.hasOwner() || !(resource.firstWaiter() instanceof ThreadTask waiter)) {
            continue;
          }
          // Nothing else refreshes it while priorities make no difference to who runs.
          long age = now - waiter.waitingSince();
          if (now - resource.refreshedAt > Math.min(age / 4, LONGEST_UNREFRESHED_NANOS)) {
            WaitModel.refreshIfCheap(resource);
          }
          if (episodes.size() < MOST_FOLLOWED
              && !episodes.containsKey(resource)
              && lessUrgentHolder(resource) != null) {
            episodes.put(resource, new Episode(waiter));
          }
        }
      }
    } finally {
      WaitModel.endUpdate();
    }
  }

  /** A less urgent task that the wait depends on and that could run, if no other is running. */
  private static @Nullable ThreadTask lessUrgentHolder(ContendedResource awaited) {
    ThreadTask found = null;
    List<Resource> resources = new ArrayList<>();
    resources.add(awaited);
    int seen = 0;
    for (int i = 0; i < resources.size(); i++) {
      ContendedResource resource = (ContendedResource) resources.get(i);
      for (int j = 0; j < resource.certain && j < resource.memberCount(); j++) {
        ThreadTask task = (ThreadTask) resource.member(j);
        Resource next = task.awaited();
        int priority = isControlled(task) ? task.effective() : task.base();
        if (++seen > TASKS_PER_CHAIN) {
          return found;
        } else if (!task.isAwake() && !task.isKeptOff()) {
          if (next != null && !resources.contains(next)) {
            resources.add(next);
          }
        } else if (priority >= awaited.top() || isOnCpu(task)) {
          return null;
        } else if (found == null
            && (priority > Priorities.STAYED || !RuntimeConfig.isScheduling())) {
          found = task;
        }
      }
    }
    return found;
  }

  /** How much of the time since the last sample the holder has been kept off the CPU. */
  private static long keptOff(Episode episode, ThreadTask holder, long elapsed) {
    Thread thread = holder.thread();
    if (thread == null) {
      return 0;
    } else if (isControlled(holder) || VirtualThreads.isContinuation(thread)) {
      return episode.holder == holder ? elapsed : 0;
    }
    CpuProbe.load();
    long used = episode.meter.sample(CpuProbe.isInNative(thread) ? null : thread);
    if (episode.holder != holder || used == CpuMeter.UNKNOWN) {
      return 0;
    }
    // The system takes a little from every thread.
    long lost = elapsed - used;
    return lost > elapsed / 3 ? lost : 0;
  }

  /** Tells whether it is known to have a core. Of an ungoverned platform thread, that is not. */
  private static boolean isOnCpu(ThreadTask task) {
    Thread thread = task.thread();
    if (thread != null && VirtualThreads.isContinuation(thread)) {
      return VirtualThreads.carrier(thread) != null;
    }
    return isControlled(task) && !task.isKeptOff();
  }

  /** Tells whether the agent decides when the task runs. */
  private static boolean isControlled(ThreadTask task) {
    return RuntimeConfig.isScheduling()
        && (task.isScheduled() || RuntimeConfig.settings().governor());
  }
}
