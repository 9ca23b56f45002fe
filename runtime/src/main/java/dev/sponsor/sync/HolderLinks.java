package dev.sponsor.sync;

import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.kinds.connections.ConnectionWording;
import dev.sponsor.kinds.locks.LockWording;
import dev.sponsor.kinds.monitors.MonitorWording;
import dev.sponsor.kinds.pools.PoolWording;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.IdleFrames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/** Fills in the sketches of resources that tasks hold: monitors, locks, permits and threads. */
final class HolderLinks {
  // Roles are also kept for tasks that held the object once, so there can be many.
  private static final int ROLES_CONSIDERED = 8192;

  private final SnapshotBuilder builder;

  /** How many more stacks this snapshot may take, to find such workers. */
  private int stacksLeft = 256;

  HolderLinks(SnapshotBuilder builder) {
    this.builder = builder;
  }

  /** A ledger's roles, or null if there are too many to rule any task out. */
  static @Nullable List<Role> rolesOf(Ledger ledger) {
    Pinning.enter();
    try {
      List<Role> roles = Roles.in(ledger, ROLES_CONSIDERED);
      return roles.size() < ROLES_CONSIDERED ? roles : null;
    } finally {
      Pinning.exit();
    }
  }

  void ofMonitor(Sketch sketch, @Nullable Awaited resource) {
    sketch.kind = MonitorWording.MONITOR;
    sketch.need = Need.ALL;
    ThreadTask holder = resource == null ? null : resource.holder;
    if (resource == null || holder == null || builder.waitsFor(holder, sketch)) {
      return;
    }
    MonitorView view = builder.viewOf(holder);
    if (view == null) {
      builder.link(sketch, holder, resource.holderStamp == holder.monitorStamp(), Sites.UNKNOWN);
      return;
    }
    for (MonitorView.Held held : view.held().reversed()) {
      if (held.monitor() == sketch.key) {
        boolean framed = held.frame() >= 0 && held.frame() < view.stack().length;
        String line = framed ? Sites.lineOf(view.stack()[held.frame()]) : null;
        sketch.links.add(ResourceLink.task(builder.add(holder), true, line));
        return;
      }
    }
  }

  void ofLock(Sketch sketch, Ledger ledger, List<ThreadTask> waiters) {
    Object sync = sketch.key;
    Thread owner = Synchronizers.owner(sync);
    boolean readWrite = Synchronizers.isReadWrite(sync);
    sketch.kind = LockWording.LOCK;
    if (owner != null) {
      sketch.need = Need.ALL;
      // The program's own synchronizer may let anybody release it.
      ofOwner(sketch, Tasks.of(owner), readWrite || Synchronizers.isLock(sync));
    } else if ((readWrite || sync instanceof StampedLock) && !ledger.passedOn) {
      sketch.kind = readWrite ? LockWording.READ_LOCK : LockWording.LOCK;
      // A stamp belongs to no thread.
      linkHolders(sketch, ledger, Need.ALL, readWrite);
      for (ThreadTask waiter : waiters) {
        // Readers wait only behind a writer, and get in if that gives up.
        sketch.timed |= waiter.parkIsTimed && waiter.request >= 0 && hasReader(waiters);
      }
    }
  }

  void ofPermits(Sketch sketch, Ledger ledger, ProducerLinks producers) {
    boolean connections = sketch.adapter == HolderAdapter.CONNECTIONS;
    if (ledger.passedOn || ledger.directed() != null) {
      producers.ofSignal(sketch, ledger, List.of());
      return;
    }
    sketch.kind = connections ? ConnectionWording.CONNECTIONS : LockWording.PERMITS;
    // Anybody may release a permit, or close a connection, so this is never certain.
    List<Role> holders = linkHolders(sketch, ledger, Need.ANY, false);
    boolean mayBeThrottle = !connections && sketch.loss == null;
    for (Role role : holders) {
      boolean returns = role.givesBack || role.expected || role.task.borrowing;
      mayBeThrottle &= builder.waitsFor(role.task, sketch) && !returns;
    }
    if (mayBeThrottle) {
      // They may have taken the permits for jobs, the first of which has yet to release one.
      sketch.need = Need.UNKNOWN;
    }
  }

  void ofGroup(Sketch sketch, @Nullable Awaited resource) {
    sketch.kind = PoolWording.JOIN;
    if (sketch.key instanceof Thread thread) {
      ThreadTask task = Tasks.of(thread);
      sketch.name = "the end of " + DisplayNames.identify(thread, task.name);
      sketch.need = Need.ALL;
      builder.link(sketch, task, true, task.startSite);
    } else if (resource != null) {
      boolean needsAll = sketch.key instanceof ExecutorService && Pools.isEnding(sketch.key);
      boolean batch = sketch.key instanceof GroupAdapter.Batch;
      sketch.name = (batch ? "one task of " : "the end of ") + DisplayNames.identify(sketch.key);
      Waits.refreshNow(resource);
      // A scope's policy may be content with one subtask.
      builder.linkMembers(sketch, resource, needsAll);
      boolean whole = sketch.links.size() < Members.MOST;
      sketch.need = needsAll ? Need.ALL : whole && !batch ? Need.ANY : Need.UNKNOWN;
    }
  }

  private void ofOwner(Sketch sketch, ThreadTask owner, boolean certain) {
    LockNote note = LockNote.find(owner, sketch.key);
    int site = note == null ? Sites.UNKNOWN : note.site;
    Extras extras = owner.extrasIfAny();
    boolean jobEnded = note != null && extras != null && note.jobsDone != extras.jobsDone;
    boolean jobFailed = note != null && jobEnded && note.jobFailed;
    if (owner.hasEnded() || owner.activity() == Activity.NOT_ALIVE) {
      // It may have unlocked just before it ended.
      Thread last = Synchronizers.owner(sketch.key);
      if (last != null && Tasks.of(last) == owner) {
        boolean worker = extras != null && extras.pool != null;
        int origin = worker ? Sites.UNKNOWN : owner.startSite;
        sketch.lose(
            new Ledger.Ending(owner.name, site, origin, owner.crashed || jobFailed), certain, 1);
      }
    } else if (jobEnded || isBetweenJobs(owner)) {
      // A later job on the same worker could unlock it, but not one that follows a failure.
      Ledger.Ending job = new Ledger.Ending(owner.name, site, Sites.UNKNOWN, jobFailed);
      sketch.lose(job, certain && jobFailed, 1);
    } else {
      builder.link(sketch, owner, certain, site);
    }
  }

  /** Links the tasks that hold some of the object, and notes what ended ones took with them. */
  private List<Role> linkHolders(Sketch sketch, Ledger ledger, Need need, boolean certain) {
    List<Role> roles = rolesOf(ledger);
    List<Role> holders = new ArrayList<>();
    if (roles == null) {
      return holders;
    }
    sketch.need = need;
    Ledger.Details details = ledger.detailsIfAny();
    int lost = details == null ? 0 : Math.max(details.lost, 0);
    if (details != null && lost > 0) {
      Ledger.Ending loser = details.loser;
      sketch.lose(loser, certain && loser != null && (loser.failed() || !details.loserLives), lost);
    }
    for (Role role : roles) {
      if (role.holds() > 0 && isBetweenJobs(role.task)) {
        lost += role.holds();
        sketch.lose(
            new Ledger.Ending(role.task.name, role.site, Sites.UNKNOWN, false), false, lost);
      } else if (role.holds() > 0) {
        holders.add(role);
        builder.link(sketch, role.task, certain, role.site);
      }
    }
    return holders;
  }

  /** Tells whether the task is a worker that is parked for want of work. */
  private boolean isBetweenJobs(ThreadTask task) {
    if (task.isIdleWorker()) {
      return !task.isAwake() && task.target() == null;
    }
    Target wait = SnapshotBuilder.waitOf(task);
    if (wait == null || wait.adapter != SignalAdapter.PARK || stacksLeft == 0) {
      return false;
    }
    stacksLeft--;
    return IdleFrames.showIdleWorker(task.stack());
  }

  private static boolean hasReader(List<ThreadTask> waiters) {
    for (ThreadTask waiter : waiters) {
      if (waiter.request < 0) {
        return true;
      }
    }
    return false;
  }
}
