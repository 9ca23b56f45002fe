package dev.sponsor.agent.analysis;

import dev.sponsor.jdk.JdkRelease;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The table of call sites.
 *
 * <p>A receiver's supertypes are unknown without loading it, so calls match by name and descriptor
 * and the hooks check the type. Names that collections share also need a telling owner.
 */
public final class CallTable {
  public static final String PLAIN_QUEUE = "java/util/Queue";
  public static final String GET_CONNECTION = "()Ljava/sql/Connection;";
  public static final String GET_CONNECTION_AS_USER =
      "(Ljava/lang/String;Ljava/lang/String;)Ljava/sql/Connection;";
  public static final String TIMED_POLL = "(JLjava/util/concurrent/TimeUnit;)Ljava/lang/Object;";

  private static final String TIME = "JLjava/util/concurrent/TimeUnit;";
  private static final String OBJECT = "Ljava/lang/Object;";
  private static final String RUNNABLE = "(Ljava/lang/Runnable;";
  private static final String CALLABLE = "(Ljava/util/concurrent/Callable;";
  private static final String FORK_JOIN_TASK = "(Ljava/util/concurrent/ForkJoinTask;";
  private static final String ASYNC = "Async";
  private static final String CONCURRENT = "java/util/concurrent/";
  private static final Set<String> OWNERLESS =
      Set.of(
          "CompletableFuture",
          "CountDownLatch",
          "CyclicBarrier",
          "Exchanger",
          "Phaser",
          "Semaphore");

  private enum Owner {
    ANY,
    BLOCKING_QUEUE,
    QUEUE,
    BARRIER,
    SYNCHRONIZER,
    THREAD
  }

  /** One form of a name: the start of its descriptor, and the row for the name's next form. */
  private record Row(CallKind call, Owner owner, String descriptor, @Nullable Row next) {}

  private static final Map<String, Row> ROWS = new HashMap<>();

  /** Indexed by {@link #nameHash}: whether some name in the table has that hash. */
  private static final boolean[] HASHES = new boolean[4096];

  static {
    add(CallKind.LOCK, "lock lockInterruptibly", "()V");
    add(CallKind.LOCK, "tryLock", "()Z", "(" + TIME + ")Z");
    add(CallKind.UNLOCK, "unlock", "()V");

    add(CallKind.NOTABLE, "acquire acquireUninterruptibly", "()V", "(I)V");
    add(CallKind.NOTABLE, "tryAcquire", "()Z", "(I)Z", "(" + TIME + ")Z", "(I" + TIME + ")Z");
    add(CallKind.NOTABLE, "readLock writeLock readLockInterruptibly writeLockInterruptibly", "()J");
    add(CallKind.NOTABLE, "tryReadLock tryWriteLock", "()J", "(" + TIME + ")J");
    add(CallKind.NOTABLE, "tryConvertToReadLock tryConvertToWriteLock", "(J)J");
    add(CallKind.NOTABLE, "start", "()V");
    add(CallKind.NOTABLE, "start startVirtualThread", RUNNABLE + ")Ljava/lang/Thread;");
    add(CallKind.NOTABLE, "execute submit", RUNNABLE, CALLABLE, FORK_JOIN_TASK);
    add(CallKind.NOTABLE, "invokeAll invokeAny", "(Ljava/util/Collection;");
    add(
        CallKind.NOTABLE,
        "schedule scheduleAtFixedRate scheduleWithFixedDelay",
        RUNNABLE,
        CALLABLE);
    add(CallKind.NOTABLE, ASYNC, RUNNABLE, "(Ljava/util/function/");
    add(CallKind.NOTABLE, ASYNC, "(Ljava/util/concurrent/CompletionStage;");
    add(CallKind.NOTABLE, "getConnection", GET_CONNECTION, GET_CONNECTION_AS_USER);

    // Only the start of these descriptors is fixed: a DelayQueue's elements erase to Delayed.
    add(CallKind.QUEUE_PUT, Owner.QUEUE, "offer", "(L");
    add(CallKind.QUEUE_PUT, Owner.BLOCKING_QUEUE, "put add addFirst addLast push", "(L");
    add(CallKind.QUEUE_PUT, Owner.BLOCKING_QUEUE, "offerFirst offerLast", "(L");
    add(CallKind.QUEUE_PUT, "putFirst putLast transfer", "(" + OBJECT + ")V");
    add(CallKind.QUEUE_PUT, "tryTransfer", "(" + OBJECT + ")Z", "(" + OBJECT + TIME + ")Z");
    add(CallKind.QUEUE_TAKE, Owner.QUEUE, "poll", "()L", "(" + TIME + ")L");
    add(CallKind.QUEUE_TAKE, Owner.BLOCKING_QUEUE, "pollFirst pollLast", "()L", "(" + TIME + ")L");
    add(CallKind.QUEUE_TAKE, Owner.BLOCKING_QUEUE, "take remove removeFirst removeLast pop", "()L");
    add(CallKind.QUEUE_TAKE, "takeFirst takeLast", "()" + OBJECT);
    add(CallKind.QUEUE_TAKE, "drainTo", "(Ljava/util/Collection;)I", "(Ljava/util/Collection;I)I");

    add(CallKind.CREATE, Owner.SYNCHRONIZER, "<init>", "(");
    add(CallKind.CREATE, "newCondition", "()Ljava/util/concurrent/locks/Condition;");

    add(CallKind.WAIT, "wait", "()V", "(J)V", "(JI)V");
    add(CallKind.NOTIFY, "notify notifyAll", "()V");
    add(CallKind.CONDITION_SIGNAL, "signal signalAll", "()V");
    add(CallKind.SEMAPHORE_RELEASE, "release", "()V", "(I)V");
    add(CallKind.COUNT_DOWN, "countDown", "()V");
    add(CallKind.BARRIER_AWAIT, Owner.BARRIER, "await", "()I", "(" + TIME + ")I");
    add(CallKind.PHASER_ARRIVE, "arrive arriveAndDeregister arriveAndAwaitAdvance", "()I");
    add(
        CallKind.EXCHANGE,
        "exchange",
        "(" + OBJECT + ")" + OBJECT,
        "(" + OBJECT + TIME + ")" + OBJECT);
    add(CallKind.FUTURE_COMPLETE, "complete", "(" + OBJECT + ")Z");
    add(CallKind.FUTURE_COMPLETE, "completeExceptionally", "(Ljava/lang/Throwable;)Z");

    if (JdkRelease.RUNNING.sleepsNatively()) {
      add(CallKind.SLEEP, Owner.THREAD, "sleep", "(J)V");
      add(CallKind.YIELD, Owner.THREAD, "yield", "()V");
    }
  }

  private CallTable() {}

  /** A quick test on a name's raw bytes, which is false for most names that are not listed. */
  public static boolean mayList(byte[] bytes, int start, int length) {
    int last = bytes[start + length - 1];
    return last == 'c' // Any name that ends in Async.
        || HASHES[nameHash(length, bytes[start], last)];
  }

  /** What a call of that method may do. */
  public static CallKind classify(String owner, String name, String descriptor) {
    for (Row row = ROWS.get(name.endsWith(ASYNC) ? ASYNC : name); row != null; row = row.next()) {
      if (descriptor.startsWith(row.descriptor()) && fits(row.owner(), owner)) {
        return row.call();
      }
    }
    return CallKind.PLAIN;
  }

  /** Tells whether the type's name says that it is a queue on which threads wait. */
  public static boolean isBlockingQueue(String owner) {
    return owner.contains("BlockingQueue")
        || owner.contains("BlockingDeque")
        || owner.contains("TransferQueue")
        || owner.contains("SynchronousQueue")
        || owner.contains("DelayQueue");
  }

  private static boolean fits(Owner wanted, String owner) {
    if (wanted == Owner.ANY) {
      return true;
    }
    if (wanted == Owner.SYNCHRONIZER) {
      return owner.startsWith(CONCURRENT)
          && (isBlockingQueue(owner) || OWNERLESS.contains(owner.substring(CONCURRENT.length())));
    }
    if (wanted == Owner.THREAD) {
      return owner.equals("java/lang/Thread");
    }
    if (wanted == Owner.BARRIER) {
      return owner.contains("Barrier");
    }
    return (wanted == Owner.QUEUE && owner.equals(PLAIN_QUEUE)) || isBlockingQueue(owner);
  }

  private static void add(CallKind call, String names, String... descriptors) {
    add(call, Owner.ANY, names, descriptors);
  }

  private static void add(CallKind call, Owner owner, String names, String... descriptors) {
    for (String name : names.split(" ", -1)) {
      HASHES[nameHash(name.length(), name.charAt(0), name.charAt(name.length() - 1))] = true;
      for (String descriptor : descriptors) {
        ROWS.put(name, new Row(call, owner, descriptor, ROWS.get(name)));
      }
    }
  }

  private static int nameHash(int length, int first, int last) {
    return ((length * 31 + first) * 31 + last) & (HASHES.length - 1);
  }
}
