package dev.sponsor.jdk.v25;

import static dev.sponsor.jdk.patches.Patch.Argument.THIS;
import static dev.sponsor.jdk.patches.Patch.Argument.TOP;
import static dev.sponsor.jdk.patches.Patch.Argument.parameter;

import dev.sponsor.jdk.patches.Patch;
import dev.sponsor.jdk.patches.Patch.Where;
import dev.sponsor.jdk.patches.PatchTable;
import java.util.List;
import java.util.Map;

/** The changes to JDK 25, besides those that every release gets. */
final class Jdk25Patches extends PatchTable {
  private Jdk25Patches(Map<String, List<Patch>> byClass) {
    super(byClass);
  }

  static void addTo(Map<String, List<Patch>> byClass) {
    Jdk25Patches table = new Jdk25Patches(byClass);
    table.platformThreads();
    table.virtualThreads();
    table.executors();
  }

  private void platformThreads() {
    in("java/lang/Thread");
    String constructor = "<init>(Ljava/lang/ThreadGroup;Ljava/lang/String;I";
    onReturn(constructor, "platformCreated", THIS, parameter(3));
    // A builder goes around setPriority.
    onReturn("priority(I", "prioritySet", THIS, FIRST);
    add("yield(", Where.BEFORE_CALL, "yield0", "yielding");
    add("sleepNanos(", Where.BEFORE_CALL, "sleepNanos0", "blocking");
    add("sleepNanos(", Where.AFTER_CALL, "sleepNanos0", "unblocked");
  }

  private void virtualThreads() {
    in("java/lang/VirtualThread");
    onReturn("<init>(", "virtualCreated", THIS, parameter(3));
    onEntry("start(Ljdk", "starting", THIS);
    onEntry("runContinuation(", "mounting", THIS);
    onEntry("afterYield(", "unmounted", THIS);
    onEntry("afterDone(Z)", "ended", THIS);
    awaitsItself("joinNanos(");

    // Synchronous queues and exchangers spin before they park, unless this is true.
    in(CONCURRENT + "ForkJoinWorkerThread");
    onReturn("hasKnownQueuedWork(", "carrierHasWork", TOP);

    in("sun/nio/ch/Poller$Pollers");
    add("<init>(", Where.AFTER_CALL, "getProperty", "pollerMode", TOP);

    in("com/sun/management/internal/VirtualThreadSchedulerImpls$VirtualThreadSchedulerImpl");
    onReturn("getPoolSize(", "carrierCount", TOP);
    onReturn("getMountedVirtualThreadCount(", "mountedCount", TOP);
    onReturn("getQueuedVirtualThreadCount(", "queuedCount", TOP);
    onReturn("setParallelism(", "parallelismSet", FIRST);
  }

  private void executors() {
    in(CONCURRENT + "ForkJoinPool");
    onEntry("poolSubmit(", "forkSubmitting", THIS, parameter(1));
    onEntry("scheduleDelayedTask(", "forkSubmitting", THIS, FIRST);
    awaitsItself("close(");

    in(CONCURRENT + "ThreadPerTaskExecutor");
    awaitsItself("awaitTermination(J");
    awaitsBatch("invokeAny(Ljava/util/Collection;Z");

    // What StructuredTaskScope waits in. That is a preview API, so nothing here refers to it.
    in("jdk/internal/misc/ThreadFlock");
    awaitsItself("awaitAll(");
    awaitsItself("close(");
  }
}
