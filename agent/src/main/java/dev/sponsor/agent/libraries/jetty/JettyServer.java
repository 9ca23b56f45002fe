package dev.sponsor.agent.libraries.jetty;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.CallSiteHooks;
import dev.sponsor.hooks.ContextHooks;
import dev.sponsor.hooks.TicketHooks;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import net.bytebuddy.asm.Advice;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.internal.HttpChannelState;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/**
 * A request has the priority of its path, and while the pool is full a spare worker reads each new
 * one.
 *
 * <p>Jetty's workers take turns at selecting, so a thread is shared only while it is its turn.
 */
public final class JettyServer extends Library {
  private static final String SERVER = "org/eclipse/jetty/server/";
  private static final String THREAD = "org/eclipse/jetty/util/thread/";

  /** Lists the changes. */
  public JettyServer() {
    super("Jetty");

    onlyWith(SERVER + "HttpChannel");
    usesPackageOf(SERVER + "internal/HttpConnection");
    in(SERVER + "Server");
    advise(Handle.class, "handle(Lorg/eclipse/jetty/server/Request;");
    in(SERVER + "handler/ContextHandler$ScopedContext");
    advise(RunForRequest.class, "run(Ljava/lang/Runnable;Lorg/eclipse/jetty/server/Request;)");

    in(SERVER + "ServerConnector");
    advise(Accept.class, "accept(I)");
    in(THREAD + "strategy/AdaptiveExecutionStrategy");
    advise(Produce.class, "tryProduce(");
    advise(Consume.class, "consumeTask(");

    in(THREAD + "QueuedThreadPool");
    tagged();
    advise(Execute.class, "execute(");
    advise(CommonAdvice.StartsThread.class, "startThread(");
    // For a worker that is older than the agent.
    advise(CommonAdvice.ServerWorker.class, "runJob(");
    advise(Stop.class, "doStop(");
    in(THREAD + "QueuedThreadPool$Runner");
    advise(Work.class, "run(");
    in(THREAD + "ReservedThreadExecutor$ReservedThread");
    advise(Idle.class, "waitForTask(", "reservedWait(");
    in("org/eclipse/jetty/io/SelectableChannelEndPoint");
    advise(Selected.class, "onSelected(");
    // One sets up a new connection, and the other looks for a connection's next request.
    in("org/eclipse/jetty/io/ManagedSelector$Accept");
    advise(CommonAdvice.SubmitsArrival.class, "update(");
    in(SERVER + "internal/HttpConnection$HttpStreamOverHTTP1");
    advise(CommonAdvice.SubmitsArrival.class, "succeeded(");
    in(SERVER + "internal/HttpChannelState$HandlerInvoker");
    advise(Parsed.class, "run(");
  }

  /** Brackets the handlers. */
  static final class Handle {
    private Handle() {}

    @Advice.OnMethodEnter
    @SuppressWarnings("unchecked") // It takes anything.
    static @Nullable Object enter(@Advice.Argument(0) Request request) {
      Object token = ContextHooks.enterRequest(request.getHttpURI().getPath(), request);
      if (ContextHooks.requestEnder(request) instanceof Consumer<?> ender) {
        Request.addCompletionListener(request, (Consumer<Throwable>) ender);
      }
      return token;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }

  /** Brackets the callbacks and dispatches of an asynchronous request. */
  static final class RunForRequest {
    private RunForRequest() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(@Advice.Argument(1) @Nullable Request request) {
      return request == null
          ? null
          : ContextHooks.resumeRequest(request.getHttpURI().getPath(), null);
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }

  /** Jetty lowers the priority of its acceptors. */
  static final class Accept {
    private Accept() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter() {
      return ContextHooks.enterSharedWhateverItsPriority();
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }

  /** Brackets a turn at selecting. */
  static final class Produce {
    private Produce() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter() {
      return ContextHooks.enterShared();
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }

  /** The turn is over if another thread has taken it, so that this one can run the job. */
  static final class Consume {
    private Consume() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(@Advice.Argument(1) Enum<?> strategy) {
      if (strategy.name().equals("EXECUTE_PRODUCE_CONSUME")) {
        return ContextHooks.enterUnshared();
      } else if (!strategy.name().equals("PRODUCE_EXECUTE_CONSUME")) {
        // It runs the job itself, in its turn.
        TicketHooks.nextJobIsArrival(false);
      }
      return null;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }

  /** Queues a ticket for the job, unless that is the pool's own business. */
  static final class Execute {
    private Execute() {}

    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(
        @Advice.This QueuedThreadPool pool,
        @Advice.Argument(value = 0, readOnly = false) @Nullable Runnable job) {
      String type = job == null ? "" : job.getClass().getName();
      if (job == null
          || type.endsWith("$ReservedThread")
          || type.endsWith(".AdaptiveExecutionStrategy")) {
        return false;
      }
      boolean full =
          pool.getThreads() >= pool.getMaxThreads()
              && pool.getIdleThreads() == 0
              && pool.isRunning();
      job = TicketHooks.serverJob(job, pool, full);
      return job == null;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(
        @Advice.Argument(0) @Nullable Runnable job, @Advice.Thrown @Nullable Throwable thrown) {
      TicketHooks.ticketSubmitted(job, thrown == null);
    }
  }

  /** Spare workers end with the others. */
  static final class Stop {
    private Stop() {}

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.This QueuedThreadPool pool) {
      long half = TimeUnit.MILLISECONDS.toNanos(pool.getStopTimeout()) / 2;
      TicketHooks.serverStopping(pool, false, half);
      TicketHooks.serverStopping(pool, true, half);
    }
  }

  /** Sees each worker start. */
  static final class Work {
    private Work() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.FieldValue("this$0") Object pool) {
      TicketHooks.serverWorker(pool);
    }
  }

  /** A reserved thread waits for its next job on a semaphore, and nobody owes it one. */
  static final class Idle {
    private Idle() {}

    @Advice.OnMethodEnter
    static void enter() {
      CallSiteHooks.fetchingJob();
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit() {
      CallSiteHooks.fetchedJob();
    }
  }

  /** Tells a job that reads a new request from any other. */
  static final class Selected {
    private Selected() {}

    @Advice.OnMethodExit
    static void exit(
        @Advice.This EndPoint endPoint,
        @Advice.FieldValue("_runFillable") Object reading,
        @Advice.Return @Nullable Runnable job) {
      Connection connection = endPoint.getConnection();
      if (connection instanceof SslConnection secure) {
        connection = secure.getSslEndPoint().getConnection();
      }
      TicketHooks.nextJobIsArrival(
          job == reading
              && connection instanceof HttpConnection http
              && http.getHttpChannel().getRequest() == null);
    }
  }

  /**
   * On a spare worker, leaves a request that is not urgent to the pool. Jetty takes it for
   * asynchronous.
   */
  static final class Parsed {
    private Parsed() {}

    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(
        @Advice.This Runnable self, @Advice.FieldValue("this$0") HttpChannelState channel) {
      Request request = TicketHooks.isSpareWorker() ? channel.getRequest() : null;
      if (request == null || !TicketHooks.mustDefer(request.getHttpURI().getPath())) {
        return false;
      }
      try {
        channel.getConnectionMetaData().getConnector().getExecutor().execute(self);
        return true;
      } catch (RejectedExecutionException full) {
        return false;
      }
    }
  }
}
