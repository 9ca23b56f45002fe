package dev.sponsor.hooks;

import dev.sponsor.jdk.ThreadInfoReader;
import dev.sponsor.jdk.Threads;
import dev.sponsor.observe.JdkToolStartListener;
import dev.sponsor.observe.Telemetry;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Called from the JDK's management and flight recorder. */
public final class ToolHooks {
  // 0 or 1. An AtomicBoolean would load classes on first use, to link its VarHandle.
  private static final AtomicInteger MANAGED = new AtomicInteger();
  private static final AtomicInteger RECORDED = new AtomicInteger();

  private ToolHooks() {}

  /** Somebody has asked for the platform MBean server. */
  public static void managementStarted() {
    JdkToolStartListener listener = Telemetry.toolListener();
    if (listener != null && MANAGED.compareAndSet(0, 1)) {
      listener.managementStarted();
    }
  }

  /** Somebody has made a flight recording, which has not started yet. */
  public static void flightRecorderStarted() {
    JdkToolStartListener listener = Telemetry.toolListener();
    if (listener != null && RECORDED.compareAndSet(0, 1)) {
      listener.flightRecorderStarted();
    }
  }

  /** A Micrometer registry is being constructed. */
  public static void meterRegistryMade(Object registry) {
    JdkToolStartListener listener = Telemetry.toolListener();
    if (listener != null) {
      listener.meterRegistryMade(registry);
    }
  }

  /** The JVM describes a thread in a {@code ThreadInfo}. */
  public static void threadDescribed(
      int status, @Nullable Object blocker, @Nullable Thread holder) {
    ThreadInfoReader.described(status, blocker, holder);
  }

  /** In place of {@link Thread#getId}, which a subclass can override, for a {@code ThreadInfo}. */
  @Unguarded
  @SuppressWarnings("deprecation") // The program gets what it would without the agent.
  public static long describedId(Thread thread) {
    return ThreadInfoReader.isAgentAsking() ? Threads.id(thread) : thread.getId();
  }

  /** The same where only the true id is of use. */
  @Unguarded
  public static long threadId(Thread thread) {
    return Threads.id(thread);
  }

  /** The JVM has listed that thread's monitors. */
  public static void monitorsListed(Object @Nullable [] monitors) {
    ThreadInfoReader.listed(monitors);
  }
}
