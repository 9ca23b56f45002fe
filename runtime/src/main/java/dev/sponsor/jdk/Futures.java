package dev.sponsor.jdk;

import static dev.sponsor.jdk.JdkRelease.RUNNING;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * The inside of the JDK's futures. Nothing here calls a method that a program could override.
 *
 * <p>A "stage" is the object that computes one {@link CompletableFuture} from its sources. It
 * forgets both when it has fired.
 */
public final class Futures {
  private static final String FUTURE = CompletableFuture.class.getName();
  private static final String PACKAGE = "java.util.concurrent.";
  private static final Class<?> UNI = Fields.type(FUTURE + "$UniCompletion");
  private static final Class<?> BI = Fields.type(FUTURE + "$BiCompletion");
  private static final Class<?> RELAY = Fields.type(FUTURE + "$UniRelay");
  private static final Class<?> ANY_OF = Fields.type(FUTURE + "$AnyOf");
  private static final Class<?> SUPPLY = Fields.type(FUTURE + "$AsyncSupply");
  private static final Class<?> RUN = Fields.type(FUTURE + "$AsyncRun");
  private static final Class<?> SIGNALLER = Fields.type(FUTURE + "$Signaller");
  private static final Class<?> OUTCOME = Fields.type(FUTURE + "$AltResult");
  private static final Class<?> QUEUEING =
      Fields.type(PACKAGE + "ExecutorCompletionService$QueueingFuture");
  private static final Class<?> ADAPTER =
      Fields.type(Executors.class.getName() + "$RunnableAdapter");
  private static final Class<?> WHEN_COMPLETE = Fields.type(FUTURE + "$UniWhenComplete");
  private static final Class<?> CANCELLER = Fields.type(FUTURE + "$Canceller");

  private static final long RESULT = Fields.offset(CompletableFuture.class, "result");
  private static final long FIRST_STAGE = Fields.offset(CompletableFuture.class, "stack");
  private static final long NEXT_STAGE = Fields.offset(FUTURE + "$Completion", "next");
  private static final long ACTION = Fields.offset(WHEN_COMPLETE, "fn");
  private static final long FAILURE = Fields.offset(OUTCOME, "ex");
  private static final long UNI_DEP = Fields.offset(UNI, "dep");
  private static final long UNI_SOURCE = Fields.offset(UNI, "src");
  private static final long BI_SECOND = Fields.offset(BI, "snd");
  private static final long ANY_DEP = Fields.offset(ANY_OF, "dep");
  private static final long ANY_SOURCE = Fields.offset(ANY_OF, "src");
  private static final long SUPPLY_DEP = Fields.offset(SUPPLY, "dep");
  private static final long SUPPLY_CODE = Fields.offset(SUPPLY, "fn");
  private static final long RUN_DEP = Fields.offset(RUN, "dep");
  private static final long RUN_CODE = Fields.offset(RUN, "fn");
  private static final long QUEUEING_TASK = Fields.offset(QUEUEING, "task");
  private static final long ADAPTER_TASK = Fields.offset(ADAPTER, "task");
  private static final long TASK_STATE = Fields.offset(FutureTask.class, "state", int.class);
  private static final long TASK_RUNNER = Fields.offset(FutureTask.class, "runner");
  private static final long TASK_CODE = Fields.offset(FutureTask.class, "callable");
  private static final int TASK_NEW = Fields.constant(FutureTask.class, "NEW");
  private static final int TASK_NORMAL = Fields.constant(FutureTask.class, "NORMAL");

  private static final int STAGES_CONSIDERED = 4096;

  private Futures() {}

  /** Tells whether the object is one of the JDK's futures, and has no outcome yet. */
  public static boolean isPending(@Nullable Object future) {
    if (future instanceof CompletableFuture) {
      return Fields.read(future, RESULT) == null;
    } else if (future instanceof FutureTask) {
      return Fields.UNSAFE.getIntVolatile(future, TASK_STATE) == TASK_NEW;
    }
    return future instanceof ForkJoinTask<?> task && !task.isDone();
  }

  /** Tells whether the object is one of the JDK's futures. */
  public static boolean isFuture(@Nullable Object object) {
    return object instanceof CompletableFuture
        || object instanceof FutureTask
        || object instanceof ForkJoinTask;
  }

  /** Tells whether the object is one of the JDK's futures, and has its outcome. */
  public static boolean isDone(@Nullable Object future) {
    return isFuture(future) && !isPending(future);
  }

  /** Tells whether the object is a future whose work threw or was cancelled. */
  public static boolean hasFailed(@Nullable Object future) {
    if (future instanceof CompletableFuture) {
      Object result = Fields.read(future, RESULT);
      return result != null && OUTCOME.isInstance(result) && Fields.read(result, FAILURE) != null;
    } else if (future instanceof ForkJoinTask<?> task) {
      return task.isCompletedAbnormally();
    }
    return future instanceof FutureTask
        && Fields.UNSAFE.getIntVolatile(future, TASK_STATE) > TASK_NORMAL;
  }

  /**
   * Tells whether {@code orTimeout} or {@code completeOnTimeout} may have been called on it. The
   * time-out is found among the stages that depend on the future, so no hook is needed.
   */
  public static boolean mayTimeOut(Object future) {
    Object stage = future instanceof CompletableFuture ? Fields.read(future, FIRST_STAGE) : null;
    for (int i = 0; stage != null && i < STAGES_CONSIDERED; i++) {
      if (WHEN_COMPLETE.isInstance(stage) && CANCELLER.isInstance(Fields.read(stage, ACTION))) {
        return true;
      }
      stage = Fields.read(stage, NEXT_STAGE);
    }
    return stage != null;
  }

  /** Tells whether a thread parked on this waits for a {@link CompletableFuture}. */
  public static boolean isSignaller(@Nullable Object blocker) {
    return SIGNALLER.isInstance(blocker);
  }

  /** The thread that runs, or is about to run, a {@link FutureTask}. */
  public static @Nullable Thread runner(Object future) {
    if (!(future instanceof FutureTask)) {
      return null;
    }
    Thread own = RUNNING.threadMadeFor(future);
    return own != null ? own : (Thread) Fields.read(future, TASK_RUNNER);
  }

  /** The future that running {@code work} completes, if it is one of the JDK's that has not run. */
  public static @Nullable Object completedBy(@Nullable Object work) {
    if (work == null) {
      return null;
    } else if (UNI.isInstance(work)) {
      return Fields.read(work, UNI_DEP);
    } else if (ANY_OF.isInstance(work)) {
      return Fields.read(work, ANY_DEP);
    } else if (SUPPLY.isInstance(work)) {
      return Fields.read(work, SUPPLY_DEP);
    } else if (RUN.isInstance(work)) {
      return Fields.read(work, RUN_DEP);
    } else if (QUEUEING.isInstance(work)) {
      return Fields.read(work, QUEUEING_TASK);
    }
    return work instanceof FutureTask || work instanceof ForkJoinTask
        ? work
        : completedBy(RUNNING.wrappedPerTask(work));
  }

  /** Tells whether a stage has yet to complete its future. Cheap, and only a hint. */
  public static boolean isUnfired(Object stage) {
    Object future = Fields.UNSAFE.getReference(stage, UNI.isInstance(stage) ? UNI_DEP : ANY_DEP);
    return future != null && Fields.UNSAFE.getReference(future, RESULT) == null;
  }

  /** The first source of a stage. */
  public static @Nullable Object source(Object stage) {
    return Fields.read(stage, UNI.isInstance(stage) ? UNI_SOURCE : ANY_SOURCE);
  }

  /** The second source of a stage, if it has two. */
  public static @Nullable Object secondSource(Object stage) {
    return BI.isInstance(stage) ? Fields.read(stage, BI_SECOND) : null;
  }

  /** Tells whether the stage only copies its source, as the second half of thenCompose does. */
  public static boolean isRelay(Object stage) {
    return RELAY.isInstance(stage);
  }

  /** Tells whether any one source is enough for the stage. */
  public static boolean needsOneSource(Object stage) {
    return ANY_OF.isInstance(stage)
        || stage.getClass().getName().startsWith("$Or", FUTURE.length());
  }

  /** The program's own code inside the JDK's wrappers. */
  public static Object unwrap(Object work) {
    Object code = work;
    for (Object inner = wrapped(code); inner != null; inner = wrapped(code)) {
      code = inner;
    }
    return code;
  }

  /** What is just inside one of those wrappers, or null. */
  public static @Nullable Object wrapped(Object work) {
    if (work instanceof FutureTask) {
      return Fields.read(work, TASK_CODE);
    } else if (ADAPTER.isInstance(work)) {
      return Fields.read(work, ADAPTER_TASK);
    } else if (SUPPLY.isInstance(work)) {
      return Fields.read(work, SUPPLY_CODE);
    }
    return RUN.isInstance(work) ? Fields.read(work, RUN_CODE) : RUNNING.wrappedPerTask(work);
  }
}
