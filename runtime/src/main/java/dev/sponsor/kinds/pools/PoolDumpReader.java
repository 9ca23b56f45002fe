package dev.sponsor.kinds.pools;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Pools;
import dev.sponsor.jdk.References;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.Snapshot.Need;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Reads the executors that the threads work for, and who waits for a thread or executor to end. */
public final class PoolDumpReader implements DumpReader {
  private static final int LARGEST_QUEUE = 1_000_000;

  private final ThreadDump dump;
  private final IdentityHashMap<Object, List<Thread>> workers = new IdentityHashMap<>();

  /** For each blocker, the virtual thread or the executor whose end wakes those that park on it. */
  private final IdentityHashMap<Object, Object> endedBy = new IdentityHashMap<>();

  /** A reader of that dump. */
  public PoolDumpReader(ThreadDump dump) {
    this.dump = dump;
    for (DumpedThread seen : dump.threads()) {
      Object executor = executorOf(seen.thread());
      if (executor != null) {
        workers.computeIfAbsent(executor, unused -> new ArrayList<>()).add(seen.thread());
      }
      noteEnd(seen.thread());
    }
    workers.keySet().forEach(this::noteEnd);
  }

  /** Gives the action each piece of work that is queued, with its executor. */
  public void forEachQueued(BiConsumer<Object, Object> action) {
    workers.keySet().forEach(executor -> readQueue(executor, action));
  }

  /** The resource that the executor's queued work waits for. */
  public DumpedResource freeWorkerOf(Object executor) {
    return dump.resource(this, PoolWording.POOL, executor);
  }

  @Override
  public @Nullable DumpedResource claim(DumpedThread seen, Object blocker) {
    boolean joins =
        seen.activity() == Activity.IN_WAIT
            && blocker instanceof Thread
            && seen.isIn("java.lang.Thread", "join");
    Object ending =
        seen.activity() == Activity.PARKED ? endedBy.get(blocker) : joins ? blocker : null;
    return ending == null ? null : dump.resource(this, PoolWording.JOIN, ending);
  }

  @Override
  public void describe(DumpedResource resource) {
    List<Thread> own = workers.getOrDefault(resource.object, List.of());
    if (resource.type == PoolWording.JOIN) {
      describeEnd(resource, own);
    } else if (resource.object instanceof ThreadPoolExecutor pool) {
      // It may yet grow.
      boolean full = own.size() >= pool.getMaximumPoolSize();
      resource.need = Need.ANY;
      own.forEach(worker -> dump.link(resource, worker, full, null));
    } else {
      // A fork-join pool adds a worker for each one that waits.
      own.forEach(worker -> dump.link(resource, worker, false, null));
    }
  }

  private void describeEnd(DumpedResource end, List<Thread> own) {
    end.need = Need.ALL;
    if (end.object instanceof Thread thread) {
      end.name = DisplayNames.identify(thread, thread.getName());
      // That is one way for main to await the shutdown.
      if (!thread.getName().equals("main") || dump.awaitedBy(thread) != end) {
        dump.link(end, thread, true, null);
      }
    } else if (Pools.isEnding(end.object)) {
      own.forEach(worker -> dump.link(end, worker, true, null));
    }
    end.name = "the end of " + end.name;
  }

  private static @Nullable Object executorOf(Thread thread) {
    if (thread instanceof ForkJoinWorkerThread worker) {
      return Pools.poolOf(worker);
    }
    Object pool = Pools.poolOfWorker(Inspection.body(thread));
    return pool != null ? pool : Inspection.executorOf(thread);
  }

  private void noteEnd(Object group) {
    Object signal = Inspection.endSignal(group);
    if (signal != null) {
      endedBy.put(signal, group);
    }
  }

  /** Walks through the queue's nodes and arrays. Its iterator would need its lock. */
  private static void readQueue(Object executor, BiConsumer<Object, Object> action) {
    if (Pools.threadsOf(executor) != null) {
      return;
    }
    Object root = executor instanceof ThreadPoolExecutor pool ? Pools.queue(pool) : executor;
    Set<Object> seen = ThreadDump.identitySet();
    ArrayDeque<Object> parts = new ArrayDeque<>();
    References.addTo(parts, root);
    while (!parts.isEmpty() && seen.size() < LARGEST_QUEUE) {
      Object part = parts.remove();
      if (!seen.add(part) || part instanceof Thread || part == executor) {
        continue;
      }
      if (part instanceof Runnable || part instanceof ForkJoinTask) {
        action.accept(part, executor);
      } else if (part instanceof Object[] array) {
        Arrays.stream(array).filter(Objects::nonNull).forEach(parts::add);
      } else if (part.getClass().getName().startsWith("java.util.")) {
        References.addTo(parts, part);
      }
    }
  }
}
