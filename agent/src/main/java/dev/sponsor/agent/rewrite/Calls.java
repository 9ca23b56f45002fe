package dev.sponsor.agent.rewrite;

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
final class Calls {
  static final String PLAIN_QUEUE = "java/util/Queue";
  static final String TIMED_POLL = "(JLjava/util/concurrent/TimeUnit;)Ljava/lang/Object;";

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
    SYNCHRONIZER
  }

  /** One form of a name: the start of its descriptor, and the row for the name's next form. */
  private record Row(Call call, Owner owner, String descriptor, @Nullable Row next) {}

  private static final Map<String, Row> ROWS = new HashMap<>();

  /** Indexed by {@link #sketch}: whether some name in the table has that sketch. */
  private static final boolean[] SKETCHES = new boolean[4096];

  static {
    add(Call.LOCK, "lock lockInterruptibly", "()V");
    add(Call.LOCK, "tryLock", "()Z", "(" + TIME + ")Z");
    add(Call.UNLOCK, "unlock", "()V");

    add(Call.NOTABLE, "acquire acquireUninterruptibly", "()V", "(I)V");
    add(Call.NOTABLE, "tryAcquire", "()Z", "(I)Z", "(" + TIME + ")Z", "(I" + TIME + ")Z");
    add(Call.NOTABLE, "readLock writeLock readLockInterruptibly writeLockInterruptibly", "()J");
    add(Call.NOTABLE, "tryReadLock tryWriteLock", "()J", "(" + TIME + ")J");
    add(Call.NOTABLE, "tryConvertToReadLock tryConvertToWriteLock", "(J)J");
    add(Call.NOTABLE, "start", "()V");
    add(Call.NOTABLE, "start startVirtualThread", RUNNABLE + ")Ljava/lang/Thread;");
    add(Call.NOTABLE, "execute submit", RUNNABLE, CALLABLE, FORK_JOIN_TASK);
    add(Call.NOTABLE, "invokeAll invokeAny", "(Ljava/util/Collection;");
    add(Call.NOTABLE, "schedule scheduleAtFixedRate scheduleWithFixedDelay", RUNNABLE, CALLABLE);
    add(Call.NOTABLE, ASYNC, RUNNABLE, "(Ljava/util/function/");
    add(Call.NOTABLE, ASYNC, "(Ljava/util/concurrent/CompletionStage;");
    add(Call.NOTABLE, "getConnection", ConnectionHooks.GET, ConnectionHooks.GET_AS_USER);

    // Only the start of these descriptors is fixed: a DelayQueue's elements erase to Delayed.
    add(Call.QUEUE_PUT, Owner.QUEUE, "offer", "(L");
    add(Call.QUEUE_PUT, Owner.BLOCKING_QUEUE, "put add addFirst addLast push", "(L");
    add(Call.QUEUE_PUT, Owner.BLOCKING_QUEUE, "offerFirst offerLast", "(L");
    add(Call.QUEUE_PUT, "putFirst putLast transfer", "(" + OBJECT + ")V");
    add(Call.QUEUE_PUT, "tryTransfer", "(" + OBJECT + ")Z", "(" + OBJECT + TIME + ")Z");
    add(Call.QUEUE_TAKE, Owner.QUEUE, "poll", "()L", "(" + TIME + ")L");
    add(Call.QUEUE_TAKE, Owner.BLOCKING_QUEUE, "pollFirst pollLast", "()L", "(" + TIME + ")L");
    add(Call.QUEUE_TAKE, Owner.BLOCKING_QUEUE, "take remove removeFirst removeLast pop", "()L");
    add(Call.QUEUE_TAKE, "takeFirst takeLast", "()" + OBJECT);
    add(Call.QUEUE_TAKE, "drainTo", "(Ljava/util/Collection;)I", "(Ljava/util/Collection;I)I");

    add(Call.CREATE, Owner.SYNCHRONIZER, "<init>", "(");
    add(Call.CREATE, "newCondition", "()Ljava/util/concurrent/locks/Condition;");

    add(Call.WAIT, "wait", "()V", "(J)V", "(JI)V");
    add(Call.NOTIFY, "notify notifyAll", "()V");
    add(Call.CONDITION_SIGNAL, "signal signalAll", "()V");
    add(Call.SEMAPHORE_RELEASE, "release", "()V", "(I)V");
    add(Call.COUNT_DOWN, "countDown", "()V");
    add(Call.BARRIER_AWAIT, Owner.BARRIER, "await", "()I", "(" + TIME + ")I");
    add(Call.PHASER_ARRIVE, "arrive arriveAndDeregister arriveAndAwaitAdvance", "()I");
    add(Call.EXCHANGE, "exchange", "(" + OBJECT + ")" + OBJECT, "(" + OBJECT + TIME + ")" + OBJECT);
    add(Call.FUTURE_COMPLETE, "complete", "(" + OBJECT + ")Z");
    add(Call.FUTURE_COMPLETE, "completeExceptionally", "(Ljava/lang/Throwable;)Z");
  }

  private Calls() {}

  /** A quick test on a name's raw bytes, which is false for most names that are not listed. */
  static boolean mayList(byte[] bytes, int start, int length) {
    int last = bytes[start + length - 1];
    return last == 'c' // Any name that ends in Async.
        || SKETCHES[sketch(length, bytes[start], last)];
  }

  static Call classify(String owner, String name, String descriptor) {
    for (Row row = ROWS.get(name.endsWith(ASYNC) ? ASYNC : name); row != null; row = row.next()) {
      if (descriptor.startsWith(row.descriptor()) && fits(row.owner(), owner)) {
        return row.call();
      }
    }
    return Call.PLAIN;
  }

  /** Tells whether the type's name says that it is a queue on which threads wait. */
  static boolean isBlockingQueue(String owner) {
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
    if (wanted == Owner.BARRIER) {
      return owner.contains("Barrier");
    }
    return (wanted == Owner.QUEUE && owner.equals(PLAIN_QUEUE)) || isBlockingQueue(owner);
  }

  private static void add(Call call, String names, String... descriptors) {
    add(call, Owner.ANY, names, descriptors);
  }

  private static void add(Call call, Owner owner, String names, String... descriptors) {
    for (String name : names.split(" ", -1)) {
      SKETCHES[sketch(name.length(), name.charAt(0), name.charAt(name.length() - 1))] = true;
      for (String descriptor : descriptors) {
        ROWS.put(name, new Row(call, owner, descriptor, ROWS.get(name)));
      }
    }
  }

  private static int sketch(int length, int first, int last) {
    return ((length * 31 + first) * 31 + last) & (SKETCHES.length - 1);
  }
}
