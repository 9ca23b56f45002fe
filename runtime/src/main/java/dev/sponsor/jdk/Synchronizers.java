package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.UNSAFE;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.AbstractQueuedLongSynchronizer;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/**
 * The state of locks, semaphores and latches. A "sync" is the inner object that threads park on.
 */
public final class Synchronizers {
  private static final String LOCK = ReentrantLock.class.getName();
  private static final String READ_WRITE = ReentrantReadWriteLock.class.getName();
  private static final String SEMAPHORE = Semaphore.class.getName();

  private static final Class<?> LOCK_SYNC = Fields.type(LOCK + "$Sync");
  private static final Class<?> UNFAIR_LOCK = Fields.type(LOCK + "$NonfairSync");
  private static final Class<?> READ_WRITE_SYNC = Fields.type(READ_WRITE + "$Sync");
  private static final Class<?> UNFAIR_READ_WRITE = Fields.type(READ_WRITE + "$NonfairSync");
  private static final Class<?> SEMAPHORE_SYNC = Fields.type(SEMAPHORE + "$Sync");
  private static final Class<?> UNFAIR_SEMAPHORE = Fields.type(SEMAPHORE + "$NonfairSync");
  private static final Class<?> LATCH_SYNC = Fields.type(CountDownLatch.class.getName() + "$Sync");

  private static final long OWNER =
      Fields.offset(AbstractOwnableSynchronizer.class, "exclusiveOwnerThread");
  private static final long STATE =
      Fields.offset(AbstractQueuedSynchronizer.class, "state", int.class);
  private static final long LONG_STATE =
      Fields.offset(AbstractQueuedLongSynchronizer.class, "state", long.class);
  private static final long FIRST_READER = Fields.offset(READ_WRITE_SYNC, "firstReader");
  private static final long FIRST_HOLDS =
      Fields.offset(READ_WRITE_SYNC, "firstReaderHoldCount", int.class);
  private static final long READ_HOLDS = Fields.offset(READ_WRITE_SYNC, "readHolds");
  private static final long CACHED_HOLDS = Fields.offset(READ_WRITE_SYNC, "cachedHoldCounter");
  private static final long HOLD_COUNT =
      Fields.offset(READ_WRITE + "$Sync$HoldCounter", "count", int.class);
  private static final int READERS_SHIFT = Fields.constant(READ_WRITE_SYNC, "SHARED_SHIFT");

  private static final long OF_LOCK = Fields.offset(ReentrantLock.class, "sync");
  private static final long OF_READ = Fields.offset(ReentrantReadWriteLock.ReadLock.class, "sync");
  private static final long OF_WRITE =
      Fields.offset(ReentrantReadWriteLock.WriteLock.class, "sync");
  private static final long OF_SEMAPHORE = Fields.offset(Semaphore.class, "sync");
  private static final long OF_LATCH = Fields.offset(CountDownLatch.class, "sync");
  private static final long OF_CONDITION =
      Fields.offset(AbstractQueuedSynchronizer.ConditionObject.class, "this$0");
  private static final long OF_LONG_CONDITION =
      Fields.offset(AbstractQueuedLongSynchronizer.ConditionObject.class, "this$0");

  private Synchronizers() {}

  /** The sync that one of the JDK's conditions belongs to. Null for anything else. */
  public static @Nullable Object ofCondition(@Nullable Object condition) {
    if (condition instanceof AbstractQueuedSynchronizer.ConditionObject) {
      return UNSAFE.getReference(condition, OF_CONDITION);
    }
    return condition instanceof AbstractQueuedLongSynchronizer.ConditionObject
        ? UNSAFE.getReference(condition, OF_LONG_CONDITION)
        : null;
  }

  /** The sync of a {@link ReentrantLock} or a write lock. Null for anything else, or for a mock. */
  public static @Nullable Object ofExclusiveLock(@Nullable Object lock) {
    if (lock instanceof ReentrantLock) {
      return UNSAFE.getReference(lock, OF_LOCK);
    }
    return lock instanceof ReentrantReadWriteLock.WriteLock
        ? UNSAFE.getReference(lock, OF_WRITE)
        : null;
  }

  /** The sync of a read lock. */
  public static Object of(ReentrantReadWriteLock.ReadLock lock) {
    return Fields.part(lock, OF_READ);
  }

  /** The sync of a semaphore. */
  public static Object of(Semaphore semaphore) {
    return Fields.part(semaphore, OF_SEMAPHORE);
  }

  /** The sync of a latch. */
  public static Object of(CountDownLatch latch) {
    return Fields.part(latch, OF_LATCH);
  }

  /** Tells whether it is the sync of a {@link ReentrantLock}. */
  public static boolean isLock(@Nullable Object sync) {
    return LOCK_SYNC.isInstance(sync);
  }

  /** Tells whether it is the sync of a {@link ReentrantReadWriteLock}. */
  public static boolean isReadWrite(@Nullable Object sync) {
    return READ_WRITE_SYNC.isInstance(sync);
  }

  /** Tells whether it is the sync of a {@link Semaphore}. */
  public static boolean isSemaphore(@Nullable Object sync) {
    return SEMAPHORE_SYNC.isInstance(sync);
  }

  /** Tells whether it is the sync of a {@link CountDownLatch}. */
  public static boolean isLatch(@Nullable Object sync) {
    return LATCH_SYNC.isInstance(sync);
  }

  /** Tells whether the sync promises no order, so that {@link #acquireFor} may be used. */
  public static boolean isUnfair(Object sync) {
    Class<?> type = sync.getClass();
    return type == UNFAIR_LOCK || type == UNFAIR_SEMAPHORE || type == UNFAIR_READ_WRITE;
  }

  /** The exclusive owner of a sync. */
  public static @Nullable Thread owner(Object sync) {
    return sync instanceof AbstractOwnableSynchronizer ? (Thread) Fields.read(sync, OWNER) : null;
  }

  /** Tells whether the current thread is the exclusive owner of an ownable sync. */
  public static boolean isMine(Object sync) {
    return UNSAFE.getReference(sync, OWNER) == Thread.currentThread();
  }

  /** Tells whether nobody holds a lock, to read or to write. */
  public static boolean isFree(Object sync) {
    return sync instanceof AbstractQueuedSynchronizer
        ? count(sync) == 0
        : UNSAFE.getLongVolatile(sync, LONG_STATE) == 0;
  }

  /** The permits of a semaphore, or the count of a latch. */
  public static int count(Object sync) {
    return UNSAFE.getIntVolatile(sync, STATE);
  }

  /**
   * Counts the read hold that the current thread has been handed, as the JDK does for any reader
   * but the first.
   */
  public static void countReadHold(Object sync) {
    if (Fields.read(sync, FIRST_READER) != Thread.currentThread()) {
      Object holds = ((ThreadLocal<?>) Fields.part(sync, READ_HOLDS)).get();
      UNSAFE.putInt(holds, HOLD_COUNT, UNSAFE.getInt(holds, HOLD_COUNT) + 1);
      // A counter that this thread used before may still be cached.
      UNSAFE.putReference(sync, CACHED_HOLDS, holds);
    }
  }

  /**
   * Acquires an unfair sync on behalf of one of its waiters, if that is possible now. For a read
   * lock, the amount is the number of readers, of which the others must {@link #countReadHold}.
   */
  public static boolean acquireFor(Object sync, Thread waiter, long amount, boolean shared) {
    if (isSemaphore(sync)) {
      for (int permits = count(sync); permits >= amount; permits = count(sync)) {
        if (UNSAFE.compareAndSetInt(sync, STATE, permits, (int) (permits - amount))) {
          return true;
        }
      }
      return false;
    }
    // The width of a read-write lock's state depends on the release.
    long state = shared ? amount << READERS_SHIFT : amount;
    boolean taken =
        sync instanceof AbstractQueuedSynchronizer
            ? UNSAFE.compareAndSetInt(sync, STATE, 0, (int) state)
            : UNSAFE.compareAndSetLong(sync, LONG_STATE, 0, state);
    if (taken && shared) {
      // The reader that finds the lock free is counted here, not in a thread-local.
      UNSAFE.putInt(sync, FIRST_HOLDS, 1);
      UNSAFE.putReferenceVolatile(sync, FIRST_READER, waiter);
    } else if (taken) {
      UNSAFE.putReferenceVolatile(sync, OWNER, waiter);
    }
    return taken;
  }
}
