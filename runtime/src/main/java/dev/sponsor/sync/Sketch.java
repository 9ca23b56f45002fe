package dev.sponsor.sync;

import dev.sponsor.kinds.signals.SignalWording;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One resource of a snapshot that is being taken. Until it is filled in, any wait for it may end.
 */
final class Sketch {
  final int index;
  final Object key;

  /** Null for what no task parks on: a pool's workers, or a class's initialisation. */
  final @Nullable Adapter adapter;

  /** Another sketch of the same object. */
  final @Nullable Sketch sibling;

  final List<ResourceLink> links = new ArrayList<>();
  ResourceType kind = SignalWording.SIGNAL;
  Need need = Need.UNKNOWN;
  @Nullable String name;
  int waiters;
  boolean timed;
  @Nullable Loss loss;

  Sketch(int index, Object key, @Nullable Adapter adapter, @Nullable Sketch sibling) {
    this.index = index;
    this.key = key;
    this.adapter = adapter;
    this.sibling = sibling;
  }

  /** Records the loss of a task that has ended, if there is one. */
  void lose(Ledger.@Nullable Ending ending, boolean certain, int count) {
    if (ending != null) {
      Fate fate = ending.failed() ? Fate.FAILED : Fate.ENDED;
      String line = Sites.line(ending.site());
      loss = new Loss(fate, certain, ending.name(), line, Sites.line(ending.origin()), count);
    }
  }

  ResourceState finish() {
    String label = name != null ? name : DisplayNames.identify(key);
    return new ResourceState(kind, label, need, links, waiters, timed, loss);
  }
}
