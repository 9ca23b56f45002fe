package dev.sponsor.kinds.locks;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Snapshot.Fate;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.StampedLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the owners and readers of locks. Nothing in a dump shows who took a permit. */
public final class LockDumpReader implements DumpReader {
  private final ThreadDump dump;
  private final IdentityHashMap<Object, Set<Thread>> queues = new IdentityHashMap<>();

  /** A reader of that dump. */
  public LockDumpReader(ThreadDump dump) {
    this.dump = dump;
  }

  @Override
  public @Nullable DumpedResource claim(DumpedThread seen, Object blocker) {
    if (seen.activity() != Activity.PARKED) {
      return null;
    }
    Object lock = Inspection.lockOf(blocker);
    if (lock != null
        && queues.computeIfAbsent(lock, LockDumpReader::queueOf).contains(seen.thread())) {
      // It has been signalled, and now needs the condition's lock.
      return lock(lock);
    } else if (Synchronizers.isSemaphore(blocker)) {
      return dump.resource(this, LockWording.PERMITS, blocker);
    }
    boolean ownable =
        blocker instanceof AbstractOwnableSynchronizer && !Synchronizers.isLatch(blocker);
    return ownable || blocker instanceof StampedLock ? lock(blocker) : null;
  }

  @Override
  public void describe(DumpedResource resource) {
    if (resource.type == LockWording.PERMITS) {
      return;
    }
    Object sync = resource.object;
    resource.need = Need.ALL;
    // A synchronizer of the program's own need not be released by the thread that it names.
    boolean certain = Synchronizers.isLock(sync) || Synchronizers.isReadWrite(sync);
    for (Thread holder : holdersOf(resource)) {
      if (!holder.isAlive() || dump.isIdleWorker(holder)) {
        resource.loss = new Loss(Fate.ENDED, certain, holder.getName(), null, null, 1);
      } else {
        dump.link(resource, holder, true, null);
      }
    }
  }

  private DumpedResource lock(Object sync) {
    boolean read = Synchronizers.isReadWrite(sync) && Synchronizers.owner(sync) == null;
    return dump.resource(this, read ? LockWording.READ_LOCK : LockWording.LOCK, sync);
  }

  private List<Thread> holdersOf(DumpedResource lock) {
    if (lock.type == LockWording.LOCK) {
      return Stream.ofNullable(Synchronizers.owner(lock.object)).toList();
    }
    return Stream.concat(
            dump.threads().stream()
                .map(DumpedThread::thread)
                .filter(thread -> Inspection.reads(thread, lock.object)),
            Stream.ofNullable(Inspection.firstReader(lock.object))
                .filter(first -> !first.isAlive()))
        .toList();
  }

  private static Set<Thread> queueOf(Object lock) {
    Set<Thread> queue = ThreadDump.identitySet();
    queue.addAll(Inspection.queuedFor(lock));
    return queue;
  }
}
