package dev.sponsor.agent.libraries.netty;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.ContextHooks;
import dev.sponsor.hooks.PromiseHooks;
import dev.sponsor.hooks.TicketHooks;
import java.util.concurrent.Future;
import net.bytebuddy.asm.Advice;
import org.jspecify.annotations.Nullable;

/** A job runs at its submitter's priority, and an event loop is held for none. */
public final class NettyExecutors extends Library {
  private static final String CONCURRENT = "io/netty/util/concurrent/";

  /** Lists the changes. */
  public NettyExecutors() {
    super("Netty");

    in(CONCURRENT + "SingleThreadEventExecutor");
    tagged();
    advise(Execute.class, "execute(Ljava/lang/Runnable;Z)");
    advise(CommonAdvice.StartsThread.class, "doStartThread(");
    // Only an executor that does I/O runs its jobs in batches, and only one that does none waits
    // for them.
    advise(Batch.class, "runAllTasks(");
    advise(CommonAdvice.LibraryWorker.class, "takeTask(");

    in(CONCURRENT + "ScheduledFutureTask");
    tagged();
    advise(CommonAdvice.TagWithContext.class, "<init>(");
    advise(CommonAdvice.InTaggedContext.class, "run(");

    in(CONCURRENT + "GlobalEventExecutor$TaskRunner");
    advise(CommonAdvice.ServiceThread.class, "run(");
    in("io/netty/util/HashedWheelTimer$Worker");
    advise(CommonAdvice.ServiceThread.class, "run(");
  }

  /** Queues a ticket for the job. */
  static final class Execute {
    private Execute() {}

    @Advice.OnMethodEnter
    static void enter(
        @Advice.This Object self,
        @Advice.FieldValue("addTaskWakesUp") boolean waitsForJobs,
        @Advice.Argument(value = 0, readOnly = false) @Nullable Runnable job) {
      if (job != null && waitsForJobs) {
        Runnable own = job;
        job = TicketHooks.serialJob(own, self);
        if (own instanceof Future) {
          PromiseHooks.promiseHasJob(own, job);
        }
      } else if (job != null) {
        job = TicketHooks.sharedThreadJob(job);
      }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(
        @Advice.Argument(0) @Nullable Runnable job, @Advice.Thrown @Nullable Throwable thrown) {
      TicketHooks.ticketSubmitted(job, thrown == null);
    }
  }

  /** Marks an event loop, before its first job. */
  static final class Batch {
    private Batch() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.FieldValue("addTaskWakesUp") boolean waitsForJobs) {
      if (!waitsForJobs) {
        ContextHooks.sharedThread();
      }
    }
  }
}
