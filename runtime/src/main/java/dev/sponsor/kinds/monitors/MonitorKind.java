package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.backport.Lists;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.Arrays;
import java.util.List;

/**
 * Entry to a monitor.
 *
 * <p>The JVM says neither when a thread blocks on a monitor nor who holds one. {@link StackScan}
 * finds out from the stacks of threads that are not running. A thread that is running answers for
 * itself, at its polls, with {@link Thread#holdsLock}.
 */
final class MonitorKind extends ResourceKind {
  static final MonitorKind INSTANCE = new MonitorKind();

  private MonitorKind() {}

  @Override
  protected ContendedResource open(ObjectRecord record) {
    return new ContendedMonitor(record, this);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void collect(ContendedResource resource, SponsorClassBuilder members) {
    ContendedMonitor monitor = (ContendedMonitor) resource;
    ThreadTask holder = monitor.holder;
    ContendedMonitor.LastHolder seen = monitor.record.find(ContendedMonitor.LastHolder.class);
    if (holder != null && holder.hasEnded()) {
      monitor.holder = null;
    } else if (holder == null
        && seen != null
        && seen.task != null
        && seen.task.monitorStamp() == seen.stamp) {
      monitor.holder = seen.task;
      monitor.holderStamp = seen.stamp;
    }
    members.add(monitor.holder);
    monitor.collectWoken(members);
    WatchedMonitors.watch(monitor);
    HolderSearch.noteContended(monitor);
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  protected void closed(ContendedResource resource) {
    ContendedMonitor monitor = (ContendedMonitor) resource;
    monitor.holder = null;
    HolderSearch.noteFree(monitor);
    WatchedMonitors.forget(monitor);
  }

  @Override
  public boolean dependsOnTask(ContendedResource resource) {
    return true;
  }

  @Override
  public boolean seekHolder(ContendedResource resource) {
    boolean unknown = ((ContendedMonitor) resource).holder == null;
    if (unknown) {
      StackScanScheduler.want();
    }
    return unknown;
  }

  @Override
  public boolean isBlocked(Activity activity) {
    return activity == Activity.ENTERING;
  }

  @Override
  public String label(Object key) {
    return "the monitor of " + DisplayNames.typeOf(key);
  }

  @Override
  public void describe(ResourceStateBuilder state) {
    ContendedMonitor resource = (ContendedMonitor) state.resource;
    state.type = MonitorWording.MONITOR;
    state.need = Need.ALL;
    ThreadTask holder = resource == null ? null : resource.holder;
    if (resource == null || holder == null || state.isAwaitedBy(holder)) {
      return;
    }
    MonitorView view = state.snapshot.viewOf(holder);
    if (view == null) {
      state.link(holder, resource.holderStamp == holder.monitorStamp(), Sites.UNKNOWN);
      return;
    }
    for (MonitorView.Held held : Lists.reversed(view.held())) {
      if (held.monitor() == state.key) {
        boolean framed = held.frame() >= 0 && held.frame() < view.stack().length;
        List<StackTraceElement> stack = Arrays.asList(view.stack());
        String line =
            framed ? ApplicationCode.lineIn(stack.subList(held.frame(), stack.size())) : null;
        state.links.add(ResourceLink.task(state.snapshot.add(holder), true, line));
        return;
      }
    }
  }
}
