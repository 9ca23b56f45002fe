package dev.sponsor.kinds.monitors;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.kinds.signals.KnownProducers;
import dev.sponsor.kinds.signals.SignalKind;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.producers.ProducerSelector;
import dev.sponsor.usages.Signals;
import dev.sponsor.waits.ContendedResource;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;

/** {@code Object.wait}: a signal, after which the waiter has to enter the monitor again. */
final class NotificationKind extends SignalKind {
  static final NotificationKind INSTANCE = new NotificationKind();

  private NotificationKind() {}

  @Override
  @GuardedBy("MODEL_LOCK")
  public void collect(ContendedResource resource, SponsorClassBuilder members) {
    resource.collectWoken(members);
    if (!KnownProducers.collect(resource, members)) {
      ProducerSelector.collect(resource, resource.record, Signals.NOTIFY, false, members);
    }
  }

  @Override
  @GuardedBy("MODEL_LOCK")
  public void revisit(ContendedResource resource) {
    MonitorHandOff.moveNotified(resource);
  }

  @Override
  public boolean isBlocked(Activity activity) {
    return activity == Activity.IN_WAIT;
  }

  @Override
  public void describe(ResourceStateBuilder state) {
    super.describe(state);
    state.type = MonitorWording.NOTIFICATION;
  }

  @Override
  public String label(Object key) {
    return "a notification on " + DisplayNames.typeOf(key);
  }
}
