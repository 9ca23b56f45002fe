package dev.sponsor.agent.fallback;

import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.net.URL;
import java.security.CodeSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Writes what {@link ThreadMXBean} shows of this JVM, for {@link DumpParser}. It starts no MBean
 * server, and never asks which synchronizers a thread holds, since the JVM would walk its heap.
 *
 * <p>Each element of a list follows a {@code true}, and a {@code false} ends the list.
 */
@SuppressWarnings("deprecation") // Thread.threadId() came with Java 19, and this runs on 8.
final class DumpWriter {
  private static final long PAUSE_MILLIS = 500;

  // The JVM stops for each batch, and the batch's frames are in its heap together.
  private static final int BATCH = 256;
  private static final int MOST_FRAMES = 512;

  // An old JVM searches all its threads for each id, so the time grows with the square of this.
  private static final int MOST_THREADS = 15_000;

  // A thread's name is printed. Other text need only fit what writeUTF takes.
  private static final int LONGEST_NAME = 200;
  private static final int LONGEST_TEXT = 8192;

  private final ThreadMXBean bean = ManagementFactory.getThreadMXBean();
  private final Map<StackTraceElement, Integer> frameNumbers = new HashMap<>();
  private final Set<Long> monitorOwners = new LinkedHashSet<>();
  private final Set<Integer> wantedMonitors = new HashSet<>();
  private final DataOutputStream out;
  private final Thread listener;

  /** One that leaves out its own thread, and the one that waits for it. */
  DumpWriter(DataOutputStream out, Thread listener) {
    this.out = out;
    this.listener = listener;
  }

  void write(Class<?>[] loaded) throws IOException, InterruptedException {
    String command = System.getProperty("sun.java.command", "") + " ";
    writeText(System.getProperty("java.specification.version"));
    out.writeBoolean(hasVirtualThreads());
    writeText(command);
    writeOrigins(loaded, command);
    writeThreads();
    Thread.sleep(PAUSE_MILLIS);
    monitorOwners.clear();
    wantedMonitors.clear();
    writeThreads();
    writeEntries();
  }

  /** Where the main class has come from, and one class of each package from each place. */
  private void writeOrigins(Class<?>[] loaded, String command) throws IOException {
    Set<String> written = new HashSet<>();
    for (Class<?> type : loaded) {
      String name = type.getName();
      if (type.getClassLoader() == null || type.isArray() || name.contains("/")) {
        continue;
      }
      CodeSource source = type.getProtectionDomain().getCodeSource();
      URL location = source == null ? null : source.getLocation();
      String path = location == null ? "" : location.getPath();
      if (written.add(name.substring(0, name.lastIndexOf('.') + 1) + path)
          || command.startsWith(name + " ")) {
        out.writeBoolean(true);
        writeText(name);
        writeText(path);
      }
    }
    out.writeBoolean(false);
  }

  private void writeThreads() throws IOException {
    long own = Thread.currentThread().getId();
    long waiting = listener.getId();
    long[] ids =
        Arrays.stream(bean.getAllThreadIds()).filter(id -> id != own && id != waiting).toArray();
    Arrays.sort(ids);
    Map<Long, Integer> identities = identities();
    int count = Math.min(ids.length, MOST_THREADS);
    out.writeInt(ids.length - count);
    for (int from = 0; from < count; from += BATCH) {
      long[] batch = Arrays.copyOfRange(ids, from, Math.min(from + BATCH, count));
      for (ThreadInfo thread : bean.getThreadInfo(batch, MOST_FRAMES)) {
        // One that has ended since is null.
        if (thread != null) {
          out.writeBoolean(true);
          writeThread(thread, identities.getOrDefault(thread.getThreadId(), 0));
        }
      }
    }
    out.writeBoolean(false);
  }

  private void writeThread(ThreadInfo thread, int identity) throws IOException {
    Thread.State state = thread.getThreadState();
    boolean clocked = state == Thread.State.RUNNABLE && bean.isThreadCpuTimeSupported();
    out.writeLong(thread.getThreadId());
    writeText(thread.getThreadName(), LONGEST_NAME);
    out.writeInt(identity);
    writeText(state.name());
    out.writeLong(thread.getBlockedCount() + thread.getWaitedCount());
    out.writeLong(clocked ? bean.getThreadCpuTime(thread.getThreadId()) : -1);
    LockInfo lock = thread.getLockInfo();
    out.writeBoolean(lock != null);
    if (lock != null) {
      writeText(lock.getClassName());
      out.writeInt(lock.getIdentityHashCode());
      out.writeLong(thread.getLockOwnerId());
      writeText(thread.getLockOwnerName(), LONGEST_NAME);
      if (state == Thread.State.BLOCKED && thread.getLockOwnerId() > 0) {
        monitorOwners.add(thread.getLockOwnerId());
        wantedMonitors.add(lock.getIdentityHashCode());
      }
    }
    writeStack(thread.getStackTrace(), 0);
  }

  /**
   * The frames that entered the monitors that others want. Only one batch of owners is asked, since
   * some releases search all of the JVM's monitors for each.
   */
  private void writeEntries() throws IOException {
    long[] owners = monitorOwners.stream().limit(BATCH).mapToLong(Long::longValue).toArray();
    if (owners.length > 0 && bean.isObjectMonitorUsageSupported()) {
      for (ThreadInfo owner : bean.getThreadInfo(owners, true, false)) {
        if (owner != null) {
          writeEntriesOf(owner);
        }
      }
    }
    out.writeBoolean(false);
  }

  private void writeEntriesOf(ThreadInfo owner) throws IOException {
    for (MonitorInfo monitor : owner.getLockedMonitors()) {
      if (monitor.getLockedStackDepth() >= 0
          && wantedMonitors.remove(monitor.getIdentityHashCode())) {
        out.writeBoolean(true);
        out.writeLong(owner.getThreadId());
        out.writeInt(monitor.getIdentityHashCode());
        writeStack(owner.getStackTrace(), monitor.getLockedStackDepth());
      }
    }
  }

  /** Each frame is a number, which the frame itself follows the first time. */
  private void writeStack(StackTraceElement[] stack, int from) throws IOException {
    int count = Math.min(stack.length - from, MOST_FRAMES);
    out.writeShort(count);
    for (int i = from; i < from + count; i++) {
      StackTraceElement frame = stack[i];
      int next = frameNumbers.size();
      Integer known = frameNumbers.putIfAbsent(frame, next);
      out.writeInt(known == null ? next : known);
      if (known == null) {
        writeText(frame.getClassName());
        writeText(frame.getMethodName());
        writeText(frame.getFileName());
        out.writeInt(frame.getLineNumber());
      }
    }
  }

  private void writeText(@Nullable String text) throws IOException {
    writeText(text, LONGEST_TEXT);
  }

  private void writeText(@Nullable String text, int longest) throws IOException {
    String whole = text == null ? "" : text;
    out.writeUTF(whole.length() > longest ? whole.substring(0, longest) + "..." : whole);
  }

  /** A thread that joins another waits on that one's object, which a dump knows by its identity. */
  private static Map<Long, Integer> identities() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[root.activeCount() + BATCH];
    int count = root.enumerate(threads);
    Map<Long, Integer> identities = new HashMap<>();
    for (int i = 0; i < count; i++) {
      identities.put(threads[i].getId(), System.identityHashCode(threads[i]));
    }
    return identities;
  }

  private static boolean hasVirtualThreads() {
    return Arrays.stream(Thread.class.getMethods())
        .anyMatch(method -> method.getName().equals("isVirtual"));
  }
}
