package dev.sponsor.agent.libraries.netty;

import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.ThreadHooks;
import net.bytebuddy.asm.Advice;

/** An event loop that waits in native code gives up its core at once, as one in a selector does. */
public final class NettyEpoll extends Library {

  /** Lists the changes. */
  public NettyEpoll() {
    super("Netty's native transport");

    String wait =
        "epollWait(Lio/netty/channel/unix/FileDescriptor;Lio/netty/channel/epoll/EpollEventArray;";
    in("io/netty/channel/epoll/Native");
    // The other overloads call these two.
    advise(WaitMillis.class, wait + "I)");
    advise(WaitOnTimer.class, wait + "Lio/netty/channel/unix/FileDescriptor;IIJ)");
  }

  /** Brackets a wait, unless it only polls. */
  static final class WaitMillis {
    private WaitMillis() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.Argument(2) int millis) {
      if (millis != 0) {
        ThreadHooks.blocking();
      }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit() {
      ThreadHooks.unblocked();
    }
  }

  /** The same. */
  static final class WaitOnTimer {
    private WaitOnTimer() {}

    @Advice.OnMethodEnter
    static void enter(@Advice.Argument(3) int seconds, @Advice.Argument(4) int nanos) {
      if (seconds != 0 || nanos != 0) {
        ThreadHooks.blocking();
      }
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit() {
      ThreadHooks.unblocked();
    }
  }
}
