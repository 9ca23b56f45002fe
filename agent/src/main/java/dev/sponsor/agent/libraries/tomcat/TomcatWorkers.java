package dev.sponsor.agent.libraries.tomcat;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.TicketHooks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import net.bytebuddy.asm.Advice;
import org.apache.coyote.AbstractProcessor;
import org.apache.tomcat.util.net.AbstractEndpoint.Handler.SocketState;
import org.apache.tomcat.util.net.SocketBufferHandler;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.apache.tomcat.util.threads.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Jobs keep their submitter's priority, and while the pool is full a spare worker looks at each new
 * request.
 */
public final class TomcatWorkers extends Library {

  /** Lists the changes. */
  public TomcatWorkers() {
    super("Tomcat's connectors");

    onlyWith("org/apache/coyote/AbstractProtocol");
    in("org/apache/tomcat/util/threads/ThreadPoolExecutor");
    tagged();
    advise(Execute.class, "execute(Ljava/lang/Runnable;)");
    advise(CommonAdvice.ServerWorker.class, "runWorker(", "getTask(");
    advise(CommonAdvice.StartsThread.class, "addWorker(");
    advise(Interrupt.class, "shutdownNow(");
    advise(AwaitEnd.class, "awaitTermination(");
    in("org/apache/coyote/Request");
    tagged();
    advise(CommonAdvice.EndsRequest.class, "recycle(");
    in("org/apache/coyote/AbstractProtocol$ConnectionHandler");
    advise(Peek.class, "process(");
    in("org/apache/coyote/http11/Http11InputBuffer");
    advise(PeekAgain.class, "parseRequestLine(ZII)");
    in("org/apache/tomcat/util/net/NioEndpoint$NioSocketWrapper");
    advise(AwaitInput.class, "registerReadInterest(");

    in("org/apache/tomcat/util/net/NioEndpoint$Poller");
    // Its loop may be older than the agent.
    advise(CommonAdvice.ServiceThread.class, "run(", "processKey(");
    advise(CommonAdvice.SubmitsArrival.class, "processKey(");
    in("org/apache/coyote/AbstractProcessor");
    advise(CheckTimeOut.class, "timeoutAsync(J");
    in("org/apache/tomcat/util/net/Acceptor");
    advise(CommonAdvice.ServiceThread.class, "run(");
  }

  /** Queues a ticket for the job. */
  static final class Execute {
    private Execute() {}

    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(
        @Advice.This ThreadPoolExecutor pool,
        @Advice.Argument(value = 0, readOnly = false) @Nullable Runnable job) {
      if (job == null) {
        return false;
      }
      // Under another policy for rejections, nothing would tell whether the job has been queued.
      boolean full =
          pool.getSubmittedCount() >= pool.getMaximumPoolSize()
              && !pool.isShutdown()
              && pool.getRejectedExecutionHandler().getClass().getName().endsWith("$RejectPolicy");
      job = TicketHooks.serverJob(job, pool, full);
      return job == null;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(
        @Advice.Argument(0) @Nullable Runnable job, @Advice.Thrown @Nullable Throwable thrown) {
      TicketHooks.ticketSubmitted(job, thrown == null);
    }
  }

  /** Spare workers are interrupted with the others. */
  static final class Interrupt {
    private Interrupt() {}

    @Advice.OnMethodExit
    static void exit(@Advice.This Object self) {
      TicketHooks.serverStopping(self, true, 0);
    }
  }

  /** And they are waited for. */
  static final class AwaitEnd {
    private AwaitEnd() {}

    @Advice.OnMethodExit
    static void exit(
        @Advice.This Object self,
        @Advice.Argument(0) long timeout,
        @Advice.Argument(1) TimeUnit unit,
        @Advice.Return boolean ended) {
      if (ended) {
        TicketHooks.serverStopping(self, false, unit.toNanos(timeout));
      }
    }
  }

  /**
   * A spare worker that has served a request looks at the connection's next one in the same way.
   */
  static final class PeekAgain {
    private PeekAgain() {}

    /** Returns true to have Tomcat find no request. */
    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(
        @Advice.FieldValue("wrapper") SocketWrapperBase<?> socket,
        @Advice.FieldValue("byteBuffer") ByteBuffer pipelined,
        @Advice.Argument(0) boolean keptAlive,
        @Advice.Argument(2) int keepAliveTimeout)
        throws IOException {
      if (!keptAlive || !TicketHooks.isSpareWorker()) {
        return false;
      }
      SocketBufferHandler buffers = socket.getSocketBufferHandler();
      buffers.configureReadBufferForRead();
      ByteBuffer unread = buffers.getReadBuffer();
      if (pipelined.remaining() > unread.capacity() - unread.remaining()) {
        return false;
      } else if (pipelined.hasRemaining()) {
        socket.unRead(pipelined);
      }
      if (!socket.isReadyForRead()) {
        socket.setReadTimeout(keepAliveTimeout);
        return true;
      }
      buffers.configureReadBufferForRead();
      if (TicketHooks.mustDefer(TicketHooks.requestTargetIn(buffers.getReadBuffer()))) {
        socket.processSocket(SocketEvent.OPEN_READ, true);
      }
      return TicketHooks.gaveJobBack();
    }
  }

  /** If it has given that one back, the connection has its input, and a job to read it. */
  static final class AwaitInput {
    private AwaitInput() {}

    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter() {
      return TicketHooks.gaveJobBack();
    }
  }

  /**
   * On a spare worker, looks at the request line in the connection's buffer. That comes after any
   * TLS handshake, and consumes nothing, so the request can still be left to another worker.
   */
  static final class Peek {
    private Peek() {}

    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static @Nullable SocketState enter(
        @Advice.Argument(0) @Nullable SocketWrapperBase<?> socket,
        @Advice.Argument(1) SocketEvent event) {
      if (socket == null || event == SocketEvent.CONNECT_FAIL || !TicketHooks.isReadingArrival()) {
        return null;
      }
      boolean isNew = event == SocketEvent.OPEN_READ && socket.getCurrentProcessor() == null;
      String target = null;
      if (isNew && TicketHooks.isSpareWorker()) {
        try {
          if (!socket.isReadyForRead()) {
            socket.registerReadInterest();
            return SocketState.OPEN;
          }
        } catch (IOException closed) {
          return SocketState.CLOSED;
        }
        socket.getSocketBufferHandler().configureReadBufferForRead();
        target = TicketHooks.requestTargetIn(socket.getSocketBufferHandler().getReadBuffer());
      }
      if (TicketHooks.mustDefer(target)) {
        socket.processSocket(event, true);
      } else if (!isNew) {
        TicketHooks.stopReadingArrival();
      }
      return TicketHooks.gaveJobBack() ? SocketState.LONG : null;
    }

    @Advice.OnMethodExit
    static void exit(
        @Advice.Enter @Nullable SocketState decided,
        @Advice.Return(readOnly = false) SocketState state) {
      if (decided != null) {
        state = decided;
      }
    }
  }

  /**
   * Tomcat checks time-outs on a thread of priority 1, which may be held between finding a request
   * and checking it. One that has ended meanwhile seems to have begun at time 0, and the time-out
   * that this raises makes Tomcat drop the connection's next request.
   */
  static final class CheckTimeOut {
    private CheckTimeOut() {}

    @Advice.OnMethodEnter(skipOn = Advice.OnNonDefaultValue.class)
    static boolean enter(@Advice.This AbstractProcessor processor, @Advice.Argument(0) long now) {
      return now >= 0 && !processor.isAsync();
    }
  }
}
