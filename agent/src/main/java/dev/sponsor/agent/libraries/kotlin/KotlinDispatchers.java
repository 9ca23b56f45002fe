package dev.sponsor.agent.libraries.kotlin;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.ContextHooks;
import dev.sponsor.hooks.TicketHooks;
import kotlin.coroutines.jvm.internal.ContinuationImpl;
import kotlin.coroutines.jvm.internal.CoroutineStackFrame;
import net.bytebuddy.asm.Advice;
import org.jspecify.annotations.Nullable;

/** A coroutine waits in a dispatcher's queue at its own priority, whoever has resumed it. */
public final class KotlinDispatchers extends Library {

  /** Lists the changes. */
  public KotlinDispatchers() {
    super("kotlinx.coroutines");

    in("kotlinx/coroutines/scheduling/SchedulerCoroutineDispatcher");
    tagged();
    advise(Dispatch.class, "dispatch(", "dispatchYield(");
    // Dispatchers.IO is one of these.
    in("kotlinx/coroutines/internal/LimitedDispatcher");
    tagged();
    advise(Dispatch.class, "dispatch(", "dispatchYield(");
    in("kotlinx/coroutines/ExecutorCoroutineDispatcherImpl");
    advise(DispatchToExecutor.class, "dispatch(");

    in("kotlinx/coroutines/scheduling/CoroutineScheduler$Worker");
    advise(CommonAdvice.LibraryWorker.class, "run(");
    // It ends every delay.
    in("kotlinx/coroutines/DefaultExecutor");
    advise(CommonAdvice.ServiceThread.class, "run(");
    in("kotlinx/coroutines/BuildersKt__BuildersKt");
    advise(CommonAdvice.Delegating.class, "runBlocking(", "runBlockingImpl(");
  }

  /** Queues a ticket for the job. */
  static final class Dispatch {
    private Dispatch() {}

    @Advice.OnMethodEnter
    static void enter(
        @Advice.This Object self,
        @Advice.Argument(value = 1, readOnly = false) @Nullable Runnable job) {
      // A dispatched continuation leads to the frame that it resumes, in one step or two.
      Object frame = job;
      while (frame instanceof CoroutineStackFrame link && !(frame instanceof ContinuationImpl)) {
        frame = link.getCallerFrame();
      }
      if (job != null) {
        job =
            TicketHooks.parallelJob(
                job,
                self,
                frame instanceof ContinuationImpl
                    ? ContextHooks.contextOf(frame)
                    : ContextHooks.currentContext());
      }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(
        @Advice.Argument(1) @Nullable Runnable job, @Advice.Thrown @Nullable Throwable thrown) {
      TicketHooks.ticketSubmitted(job, thrown == null);
    }
  }

  /** Has the executor, which may be one of the JDK's, see the coroutine as the submitter. */
  static final class DispatchToExecutor {
    private DispatchToExecutor() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(@Advice.Argument(1) Runnable job) {
      // A dispatched continuation leads to the frame that it resumes, in one step or two.
      Object frame = job;
      while (frame instanceof CoroutineStackFrame link && !(frame instanceof ContinuationImpl)) {
        frame = link.getCallerFrame();
      }
      return frame instanceof ContinuationImpl ? ContextHooks.enterContextOf(frame) : null;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }
}
