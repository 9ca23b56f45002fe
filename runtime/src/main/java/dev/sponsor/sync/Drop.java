package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** One call that kept jobs from running: what it was, and where. */
final class Drop {
  static final String CANCEL = "cancel";

  final String how;

  private final boolean certain;
  private final @Nullable String line;

  /** The first future that it left pending, and the job that was to complete that. */
  private volatile @Nullable Ledger firstFuture;

  private @Nullable Job firstJob;

  /** With {@code certain}, the work is not being kept to be run later, as far as anybody knows. */
  Drop(String how, boolean certain, @Nullable String line) {
    this.how = how;
    this.certain = certain;
    this.line = line;
  }

  /** A drop by the current thread, at the line that it is at. */
  static Drop here(String how, boolean certain) {
    return new Drop(how, certain, Places.lineOf(new Throwable().getStackTrace()));
  }

  /** Makes this the fate of a job, which was to complete that future if it is given. */
  void befall(Job job, @Nullable Object future) {
    if (firstFuture == null && future != null) {
      firstJob = job;
      firstFuture = Ledgers.of(future);
    }
    job.drop = this;
  }

  /** The loss of a job that was submitted at that site. */
  Loss loss(int site, boolean guessed) {
    boolean sure = certain && !guessed && !isBeingUndone();
    return new Loss(Fate.DROPPED, sure, how, line, Sites.line(site), 1);
  }

  /** Whoever runs the first of the tasks that it was handed back may well run the rest. */
  private boolean isBeingUndone() {
    Ledger first = firstFuture;
    if (first == null) {
      return false;
    }
    Object future = first.get();
    return first.producer != firstJob
        || (future instanceof Future
            && (Futures.runner(future) != null
                || !(Futures.isPending(future) || Futures.hasFailed(future))));
  }
}
