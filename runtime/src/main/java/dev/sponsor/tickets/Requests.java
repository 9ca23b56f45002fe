package dev.sponsor.tickets;

import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoint;
import dev.sponsor.entries.EntryPoints;
import dev.sponsor.jdk.Threads;
import dev.sponsor.requests.CallContext;
import dev.sponsor.requests.ObjectTags;
import dev.sponsor.requests.RequestPath;
import dev.sponsor.requests.RequestRules;
import dev.sponsor.tasks.CallMeter;
import dev.sponsor.tasks.ThreadTask;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/**
 * Begins the call of a request, from when it came to its server's pool or got a thread of its own.
 */
public final class Requests {
  private Requests() {}

  /** The call that a server's object is tagged with, unless that has ended. */
  public static @Nullable Call openOn(@Nullable Object exchange) {
    Object tag = exchange == null || !EntryPoints.areCounted() ? null : ObjectTags.get(exchange);
    Call call =
        tag instanceof CallContext context ? context.call : tag instanceof Call own ? own : null;
    return call != null && call.isOpen() ? call : null;
  }

  /** The current task has read a request, to which the rules give that priority or none. */
  @DontInline
  public static Call begin(ThreadTask task, String target, int ruled) {
    long now = System.nanoTime();
    long started = Threads.isVirtual(Thread.currentThread()) ? CallMeter.takeStart(task) : 0;
    Call job = task.call();
    TicketRunner runner = task.find(TicketRunner.class);
    long queued = runner == null ? 0 : runner.takeQueuedNanos();
    if (job != null && job.entry.sort == EntryPoint.Sort.JOB && job.isOpen()) {
      job.abandon();
      queued = job.queuedNanos;
    }
    long starting = started == 0 ? 0 : now - started;
    Call call =
        new Call(EntryPoints.ofRequest(RequestPath.of(target).normalised), now - queued - starting);
    call.addQueued(queued, task.name);
    call.startingNanos = starting;
    if (ruled != RequestRules.NONE) {
      call.giveRuled(ruled);
    }
    return call;
  }
}
