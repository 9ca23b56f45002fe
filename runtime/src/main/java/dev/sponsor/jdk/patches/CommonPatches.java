package dev.sponsor.jdk.patches;

import static dev.sponsor.jdk.patches.Patch.Argument.NULL;
import static dev.sponsor.jdk.patches.Patch.Argument.ONE;
import static dev.sponsor.jdk.patches.Patch.Argument.THIS;
import static dev.sponsor.jdk.patches.Patch.Argument.TOP;
import static dev.sponsor.jdk.patches.Patch.Argument.TRUE;
import static dev.sponsor.jdk.patches.Patch.Argument.field;
import static dev.sponsor.jdk.patches.Patch.Argument.parameter;

import dev.sponsor.jdk.patches.Patch.Argument;
import dev.sponsor.jdk.patches.Patch.Where;
import java.util.List;
import java.util.Map;

/**
 * The changes that the agent makes to every release of the JDK.
 *
 * <p>A hook here sees every use of a synchronizer, whether it comes through an interface, a
 * subclass, a method reference, reflection or the JDK itself. Locks are hooked only where they are
 * contended.
 */
public final class CommonPatches extends PatchTable {
  private static final String FUTURE = CONCURRENT + "CompletableFuture";

  private CommonPatches(Map<String, List<Patch>> byClass) {
    super(byClass);
  }

  /** Adds them to a table. */
  public static void addTo(Map<String, List<Patch>> byClass, boolean ordersConnections) {
    CommonPatches table = new CommonPatches(byClass);
    table.threads();
    table.parking();
    table.queues(LOCKS + "AbstractQueuedSynchronizer", "");
    table.queues(LOCKS + "AbstractQueuedLongSynchronizer", "Long");
    table.sharedHolders();
    table.threadPools();
    table.forkJoin();
    table.futures();
    table.barriers();
    table.tools();
    if (ordersConnections) {
      table.handOvers();
    }
  }

  private void threads() {
    in("java/lang/Thread");

    onThrow("start(", "startFailed", THIS);
    onEntry("start(", "starting", THIS);
    onEntry("run(", "poll");
    always("exit(", "ended", THIS);
    onEntry("dispatchUncaughtException(", "crashed", THIS);
    onReturn("setPriority(", "prioritySet", THIS, FIRST);

    onReturn("setName(", "renamed", THIS);
    always("join(J)", "awaitedGroup");
    onReturn("join(J)", "unblocked");
    onEntry("join(J)", "joining", THIS, FIRST);

    // Blocking anywhere else takes the governor a tick or two to notice.
    in("java/nio/channels/spi/AbstractSelector");
    onEntry("begin(", "blocking");
    onEntry("end(", "unblocked");
    in("java/nio/channels/spi/AbstractInterruptibleChannel");
    onEntry("end(", "unblocked");
    in("sun/nio/ch/ServerSocketChannelImpl");
    add("begin(Z", Where.BEFORE_CALL, "begin", "blocking");
    in("sun/nio/ch/NioSocketImpl");
    onReturn("beginAccept(", "blocking");
    onEntry("park(Ljava/io/FileDescriptor;IJ", "blocking");
    onEntry("endRead(", "unblocked");
    onEntry("endWrite(", "unblocked");
    onEntry("endAccept(", "unblocked");

    in("java/lang/ProcessBuilder");
    onEntry("start([", "spawning");

    in("sun/instrument/TransformerManager");
    always("transform(", "transformed");
    onEntry("transform(", "transforming");
  }

  private void parking() {
    in(LOCKS + "LockSupport");
    parks("park()", "parking", NULL);
    parks("park(L", "parking", FIRST);
    parks("parkNanos(J", "parkingFor", NULL, FIRST);
    parks("parkNanos(L", "parkingFor", FIRST, parameter(1));
    parks("parkUntil(J", "parkingUntil", FIRST);
    onEntry("unpark(", "unparking", FIRST);
  }

  private void queues(String synchronizer, String width) {
    in(synchronizer);
    String acquire = "acquire(L";
    add(acquire, Where.HAND_OFF, "", "");
    add(
        acquire,
        Where.BEFORE_CALL,
        "park",
        "queueing",
        FIRST,
        parameter(1),
        parameter(2),
        parameter(3));
    onEntry(acquire, "contending", FIRST);
    add(acquire, Where.BEFORE_CALL, "signalNextIfShared", "wakingIfShared", TOP, THIS);
    for (String method : List.of("release(", "releaseShared(", "cleanQueue(")) {
      add(method, Where.BEFORE_CALL, "signalNext", "waking" + width, TOP, THIS);
    }
    onReturn("enqueue(", "requeued", THIS, FIRST);

    in(synchronizer + "$ConditionObject");
    onEntry("signal(", "signalled", THIS);
    onEntry("signalAll(", "signalled", THIS);
    onEntry("enableWait(", "awaiting", THIS);
    onReturn("enableWait(", "gaveUp" + width, TOP, FIRST);
  }

  private void sharedHolders() {
    in(CONCURRENT + "Semaphore");
    for (String acquire : List.of("acquire(", "acquireUninterruptibly(")) {
      onReturn(acquire + ")", "permitsTaken", TRUE, THIS, ONE);
      onReturn(acquire + "I)", "permitsTaken", TRUE, THIS, FIRST);
    }
    onReturn("tryAcquire()", "permitsTaken", TOP, THIS, ONE);
    onReturn("tryAcquire(J", "permitsTaken", TOP, THIS, ONE);
    onReturn("tryAcquire(I", "permitsTaken", TOP, THIS, FIRST);
    onReturn("drainPermits(", "permitsDrained", TOP, THIS);
    onReturn("release()", "permitsGiven", THIS, ONE);
    onReturn("release(I)", "permitsGiven", THIS, FIRST);

    in(LOCKS + "ReentrantReadWriteLock$ReadLock");
    onReturn("lock(", "readLocked", TRUE, THIS);
    onReturn("lockInterruptibly(", "readLocked", TRUE, THIS);
    onReturn("tryLock(", "readLocked", TOP, THIS);
    onReturn("unlock(", "readUnlocked", THIS);

    in(LOCKS + "StampedLock");
    for (String mode : List.of("Read", "Write")) {
      String lock = mode.equals("Read") ? "readLock" : "writeLock";
      onReturn(lock + "(", "stamped", TOP, THIS);
      onReturn(lock + "Interruptibly(", "stamped", TOP, THIS);
      onReturn("try" + mode + "Lock(", "stamped", TOP, THIS);
      onReturn("tryConvertTo" + mode + "Lock(", "restamped", TOP, THIS, FIRST);
      onReturn("unlock" + mode + "(", "unstamped", TRUE, THIS);
      onReturn("unstampedUnlock" + mode + "(", "unstamped", TRUE, THIS);
      onReturn("tryUnlock" + mode + "(", "unstamped", TOP, THIS);
    }
    onReturn("tryConvertToOptimisticRead(", "restamped", TOP, THIS, FIRST);
  }

  private void threadPools() {
    in(CONCURRENT + "ThreadPoolExecutor");
    onReturn(
        "<init>(IIJLjava/util/concurrent/TimeUnit;L"
            + CONCURRENT
            + "BlockingQueue;L"
            + CONCURRENT
            + "ThreadFactory;L",
        "poolMade",
        THIS);
    submits("execute(", "submitting");
    Argument handler = field("handler", "L" + CONCURRENT + "RejectedExecutionHandler;");
    onReturn("reject(", "rejected", THIS, FIRST, handler);
    onEntry("reject(", "rejecting", FIRST, handler);
    onReturn("remove(", "removed", TOP, THIS, FIRST);
    onReturn("shutdownNow(", "drained", TOP, THIS);
    onEntry("runWorker(", "workerRunning", THIS, FIRST);
    add("getTask(", Where.SHORT_CUT, "", "betweenJobs", THIS);
    onReturn("getTask(", "jobTaken", TOP, THIS);
    onEntry("processWorkerExit(", "workerLeaving", parameter(1));
    awaitsItself("awaitTermination(");

    in(CONCURRENT + "ThreadPoolExecutor$DiscardOldestPolicy");
    add("rejectedExecution(", Where.AFTER_CALL, "poll", "displaced", TOP, parameter(1));

    in(CONCURRENT + "LinkedBlockingQueue");
    onEntry("clear(", "clearing", THIS);

    in(CONCURRENT + "ArrayBlockingQueue");
    onEntry("clear(", "clearing", THIS);

    in(CONCURRENT + "FutureTask");
    onEntry("cancel(", "cancelling", THIS);

    in(CONCURRENT + "ScheduledThreadPoolExecutor");
    submits("delayedExecute(", "submitting");
    submits("reExecutePeriodic(", "repeating");

    in(CONCURRENT + "AbstractExecutorService");
    handsOver("submit(");
    handsOver("invokeAll(");
    awaitsBatch("doInvokeAny(");

    in(CONCURRENT + "ExecutorCompletionService");
    handsOver("submit(");
  }

  private void forkJoin() {
    in(CONCURRENT + "ForkJoinPool");

    onEntry("externalSubmit(", "forkSubmitting", THIS, FIRST);

    onEntry("shutdownNow(", "stopping", THIS);
    awaitsItself("awaitTermination(");
    awaitsBatch("invokeAny(");

    in(CONCURRENT + "ForkJoinTask");
    onEntry("fork(", "forking", THIS);
    always("doExec(", "forkRan", THIS);
    onEntry("doExec(", "forkRunning", THIS);
  }

  private void futures() {
    in(FUTURE);
    for (String wait : List.of("waitingGet(", "timedGet(")) {
      always(wait, "awaitedFuture");
      add(wait, Where.BEFORE_CALL, "managedBlock", "awaitingFuture", THIS);
    }
    handsOver("asyncSupplyStage(");
    handsOver("asyncRunStage(");
    handsOver("completeAsync(Ljava/util/function/Supplier;L");
    for (String stage : List.of("Apply", "Accept", "Run")) {
      handsOver("uni" + stage + "Now(");
      handsOver("bi" + stage + "Stage(");
    }
    for (String stage :
        List.of("WhenComplete", "Handle", "Exceptionally", "Compose", "ComposeExceptionally")) {
      handsOver("uni" + stage + "Stage(");
    }

    in(FUTURE + "$UniCompletion");
    onReturn("<init>(", "stageMade", THIS);
    handsOver("claim(");
    onReturn("claim(", "stageClaimed", TOP, THIS);
    in(FUTURE + "$AnyOf");
    onReturn("<init>(", "stageMade", THIS);

    in(FUTURE + "$Completion");
    produces("run(");
    produces("exec(");
    in(FUTURE + "$AsyncSupply");
    produces("run(");
    in(FUTURE + "$AsyncRun");
    produces("run(");
  }

  private void barriers() {

    in(CONCURRENT + "CyclicBarrier");
    always("dowait(", "awaitedBarrier");
    onEntry("dowait(", "awaitingBarrier", field("trip", "L" + LOCKS + "Condition;"));
  }

  private void handOvers() {
    in(CONCURRENT + "SynchronousQueue");
    onReturn("offer(", "offered", TOP, THIS, FIRST);
    in(CONCURRENT + "LinkedTransferQueue");
    onReturn("tryTransfer(", "offered", TOP, THIS, FIRST);
    onReturn("getWaitingConsumerCount(", "waitingConsumers", TOP, THIS);
    onReturn("hasWaitingConsumer(", "anyWaitingConsumer", TOP, THIS);
  }

  private void tools() {
    in("java/lang/management/ManagementFactory");
    onReturn("getPlatformMBeanServer(", "managementStarted");

    in("jdk/jfr/Recording");
    onReturn("<init>(Ljava/util/Map;)", "flightRecorderStarted");
  }
}
