package dev.sponsor.agent.libraries.tomcat;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.TicketHooks;
import java.io.IOException;
import net.bytebuddy.asm.Advice;
import org.apache.tomcat.util.net.AbstractEndpoint.Handler.SocketState;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketProcessorBase;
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
    advise(Work.class, "runWorker(");
    in("org/apache/coyote/AbstractProtocol$ConnectionHandler");
    advise(Peek.class, "process(");

    in("org/apache/tomcat/util/net/NioEndpoint$Poller");
    advise(CommonAdvice.SharedThread.class, "run(");
    in("org/apache/tomcat/util/net/Acceptor");
    advise(CommonAdvice.SharedThread.class, "run(");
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
      boolean full = pool.getSubmittedCount() >= pool.getMaximumPoolSize();
      boolean fromPoller = job instanceof SocketProcessorBase && TicketHooks.isSharedThread();
      job = TicketHooks.serverJob(job, pool, full, fromPoller);
      return job == null;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(
        @Advice.Argument(0) @Nullable Runnable job, @Advice.Thrown @Nullable Throwable thrown) {
      TicketHooks.ticketSubmitted(job, thrown == null);
    }
  }

  /** Sees each worker start. */
  static final class Work {
    private Work() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.This Object self) {
      TicketHooks.serverWorker(self);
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
      String target = null;
      if (event == SocketEvent.OPEN_READ && socket.getCurrentProcessor() == null) {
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
      if (!TicketHooks.mustDefer(target)) {
        return null;
      }
      socket.processSocket(event, true);
      return TicketHooks.isReadingArrival() ? SocketState.LONG : null;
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
}
