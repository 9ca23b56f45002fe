package dev.sponsor.hooks;

import dev.sponsor.kinds.signals.KnownProducers;
import dev.sponsor.model.Priorities;
import dev.sponsor.tasks.Tasks;
import dev.sponsor.tickets.Ticket;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * Called from the advice in libraries' futures. With one priority, nobody needs their producers.
 */
public final class PromiseHooks {
  private PromiseHooks() {}

  /** The current thread begins to compute a future. */
  public static void computingPromise(Object future) {
    if (Priorities.areMixed()) {
      KnownProducers.begin(Tasks.current(), future);
    }
  }

  /** The current thread has done what it could for that future. */
  public static void computedPromise(Object future) {
    if (Priorities.areMixed()) {
      KnownProducers.end(Tasks.current(), future);
    }
  }

  /** A future will be computed from another. */
  public static void promiseDependsOn(Object future, @Nullable Object source) {
    if (source != null && Priorities.areMixed()) {
      KnownProducers.setSources(future, new Object[] {source});
    }
  }

  /** A future will be computed from several, which are in one of the library's own collections. */
  public static void promiseDependsOnAll(Object future, @Nullable Collection<?> sources) {
    if (sources != null && Priorities.areMixed()) {
      KnownProducers.setSources(future, sources.toArray());
    }
  }

  /** A future is computed by the job that a hook of {@link TicketHooks} has returned. */
  public static void promiseHasJob(Object future, Runnable job) {
    if (job instanceof Ticket ticket) {
      KnownProducers.setTicket(future, ticket);
    }
  }
}
