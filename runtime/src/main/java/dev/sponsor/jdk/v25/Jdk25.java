package dev.sponsor.jdk.v25;

import static dev.sponsor.jdk.Fields.UNSAFE;
import static dev.sponsor.jdk.Fields.readNamed;

import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.JdkRelease;
import dev.sponsor.jdk.JdkRelease.NativeFunction;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.jdk.patches.Patch;
import java.lang.reflect.Method;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Predicate;
import jdk.internal.access.JavaLangAccess;
import jdk.internal.access.SharedSecrets;
import jdk.internal.misc.CDS;
import jdk.internal.misc.CarrierThread;
import jdk.internal.vm.Continuation;
import jdk.internal.vm.ContinuationSupport;
import jdk.internal.vm.ThreadContainer;
import jdk.internal.vm.ThreadContainers;
import org.jspecify.annotations.Nullable;

/** The threads and executors of JDK 25. {@link JdkRelease} finds this class by its name. */
final class Jdk25 extends JdkRelease {
  private static final JavaLangAccess LANG = SharedSecrets.getJavaLangAccess();

  private static final String FIELD_HOLDER = "java.lang.Thread$FieldHolder";
  private static final long HOLDER = Fields.offset(Thread.class, "holder");
  private static final long STATUS = Fields.offset(FIELD_HOLDER, "threadStatus", int.class);
  private static final long MOUNTED = Fields.offset(Thread.class, "cont");

  private static final Class<?> VIRTUAL = VirtualThreadStates.TYPE;
  private static final Class<?> BODY = Fields.type("java.lang.VirtualThread$VThreadContinuation$1");
  private static final long SCHEDULER = Fields.offset(VIRTUAL, "scheduler");
  private static final long RUN = Fields.offset(VIRTUAL, "runContinuation");
  private static final long CARRIER = Fields.offset(VIRTUAL, "carrierThread");
  private static final long TARGET = Fields.offset(Continuation.class, "target");
  private static final long BODY_THREAD = Fields.offset(BODY, "val$vthread");

  private static final String PACKAGE = "java.util.concurrent.";
  private static final Class<?> PER_TASK = Fields.type(PACKAGE + "ThreadPerTaskExecutor");
  private static final Class<?> FLOCK = Fields.type("jdk.internal.misc.ThreadFlock");
  private static final Class<?> BOUND =
      Fields.type(PACKAGE + "ThreadPerTaskExecutor$ThreadBoundFuture");
  private static final Class<?> RUNNER = Fields.type(PACKAGE + "ThreadPerTaskExecutor$TaskRunner");
  private static final Class<?> FORK_SCHEDULED =
      Fields.type(PACKAGE + "DelayScheduler$ScheduledForkJoinTask");
  private static final long BOUND_THREAD = Fields.offset(BOUND, "thread");
  private static final long RUNNER_TASK = Fields.offset(RUNNER, "task");
  private static final long PER_TASK_THREADS = Fields.offset(PER_TASK, "threads");
  private static final long FLOCK_THREADS = Fields.offset(FLOCK, "threads");
  private static final long FORK_FACTORY = Fields.offset(ForkJoinPool.class, "factory");
  private static final long NEXT_DELAY = Fields.offset(FORK_SCHEDULED, "nextDelay", long.class);
  private static final long RUN_STATE = Fields.offset(ForkJoinPool.class, "runState", long.class);
  private static final long FORK_SHUTDOWN = Fields.longConstant(ForkJoinPool.class, "SHUTDOWN");

  @Override
  public Map<String, List<Patch>> patchesForReading() {
    return new HashMap<>();
  }

  @Override
  protected void addPatches(Map<String, List<Patch>> table) {
    Jdk25Patches.addTo(table);
  }

  @Override
  public boolean sleepsNatively() {
    return false;
  }

  @Override
  public @Nullable String obstacle() {
    return ContinuationSupport.isSupported()
        ? null
        : "this JVM has no continuations, as with -XX:-VMContinuations, and Sponsor needs them";
  }

  @Override
  protected void keepFromInflating(Method method) {
    // The JVM calls native methods itself.
  }

  @Override
  protected String lockField() {
    return "interruptLock";
  }

  @Override
  protected int status(Thread thread) {
    Object holder = Fields.read(thread, HOLDER);
    return holder == null ? 0 : UNSAFE.getIntVolatile(holder, STATUS);
  }

  @Override
  protected Threads.Activity virtualActivity(Thread thread) {
    return VirtualThreadStates.activity(thread);
  }

  @Override
  protected boolean isCarrier(Thread thread) {
    return thread instanceof CarrierThread;
  }

  @Override
  protected boolean isVirtual(Thread thread) {
    return thread.isVirtual();
  }

  @Override
  protected Thread currentCarrier() {
    return LANG.currentCarrierThread();
  }

  @Override
  protected Thread[] platformThreads() {
    return LANG.getAllThreads();
  }

  @Override
  protected void addVirtualThreads(List<Thread> threads, @Nullable Predicate<Thread> test) {
    ArrayDeque<ThreadContainer> containers = new ArrayDeque<>();
    containers.add(ThreadContainers.root());
    while (!containers.isEmpty()) {
      ThreadContainer container = containers.remove();
      for (Iterator<Thread> each = container.threads().iterator(); each.hasNext(); ) {
        Thread thread = each.next();
        if (thread.isVirtual() && (test == null || test.test(thread))) {
          threads.add(thread);
        }
      }
      containers.addAll(container.children().toList());
    }
  }

  @Override
  protected Class<?> continuationType() {
    return VIRTUAL;
  }

  @Override
  protected boolean areQueuedInJdk() {
    ForkJoinPool jdks = UNSAFE.shouldBeInitialized(VIRTUAL) ? null : defaultScheduler();
    return jdks != null && jdks.getQueuedSubmissionCount() + jdks.getQueuedTaskCount() > 0;
  }

  @Override
  protected boolean areAllTracked() {
    return ThreadContainers.trackAllThreads();
  }

  @Override
  protected ForkJoinPool defaultScheduler() {
    return (ForkJoinPool) LANG.virtualThreadDefaultScheduler();
  }

  @Override
  protected Executor scheduler(Thread thread) {
    return (Executor) Fields.part(thread, SCHEDULER);
  }

  @Override
  protected void setScheduler(Thread thread, Executor scheduler) {
    UNSAFE.putReference(thread, SCHEDULER, scheduler);
  }

  @Override
  protected Runnable continuation(Thread thread) {
    return (Runnable) Fields.part(thread, RUN);
  }

  @Override
  protected @Nullable Thread carrier(Thread thread) {
    return (Thread) Fields.read(thread, CARRIER);
  }

  @Override
  protected @Nullable Thread mountedOn(Thread carrier) {
    Object continuation = Fields.read(carrier, MOUNTED);
    Object body = continuation == null ? null : Fields.part(continuation, TARGET);
    return body != null && BODY.isInstance(body) ? (Thread) Fields.part(body, BODY_THREAD) : null;
  }

  @Override
  protected boolean isUnblocked(Thread thread) {
    return VirtualThreadStates.isUnblocked(thread);
  }

  @Override
  protected boolean isAtMonitor(Thread thread) {
    return VirtualThreadStates.isAtMonitor(thread);
  }

  @Override
  protected boolean unblock(Thread thread) {
    return VirtualThreadStates.unblock(thread);
  }

  @Override
  protected void pin() {
    Continuation.pin();
  }

  @Override
  protected void unpin() {
    Continuation.unpin();
  }

  @Override
  protected @Nullable Set<?> threadsOf(Object group) {
    if (PER_TASK.isInstance(group)) {
      return (Set<?>) Fields.part(group, PER_TASK_THREADS);
    }
    return FLOCK.isInstance(group) ? (Set<?>) Fields.part(group, FLOCK_THREADS) : null;
  }

  @Override
  protected boolean isShutDown(Object group) {
    if (group instanceof ForkJoinPool) {
      return (UNSAFE.getLongVolatile(group, RUN_STATE) & FORK_SHUTDOWN) != 0;
    }
    return !PER_TASK.isInstance(group) || ((ExecutorService) group).isShutdown();
  }

  @Override
  protected boolean isScheduledFork(@Nullable Object work) {
    return FORK_SCHEDULED.isInstance(work);
  }

  @Override
  protected boolean isPeriodic(Object work) {
    return FORK_SCHEDULED.isInstance(work) && UNSAFE.getLong(work, NEXT_DELAY) != 0;
  }

  @Override
  protected boolean isVirtualThreadScheduler(ForkJoinPool pool) {
    String factory = Fields.part(pool, FORK_FACTORY).getClass().getName();
    return factory.startsWith("java.lang.VirtualThread");
  }

  @Override
  protected @Nullable Thread threadMadeFor(Object future) {
    return BOUND.isInstance(future) ? (Thread) Fields.read(future, BOUND_THREAD) : null;
  }

  @Override
  protected @Nullable Object wrappedPerTask(Object work) {
    return RUNNER.isInstance(work) ? Fields.read(work, RUNNER_TASK) : null;
  }

  @Override
  protected Class<?> transferNodeType() {
    return Fields.type(PACKAGE + "LinkedTransferQueue$DualNode");
  }

  @Override
  protected boolean isArchiving() {
    return CDS.isDumpingStaticArchive();
  }

  @Override
  public @Nullable NativeFunction link(String function) {
    return Downcall.link(function);
  }

  @Override
  protected @Nullable MonitorView monitorsOf(Thread thread, @Nullable Object waitHint) {
    return StackReader.monitorsOf(thread, waitHint);
  }

  @Override
  protected boolean namesHolders() {
    return false;
  }

  @Override
  protected @Nullable MonitorView glance(Thread thread, @Nullable Object waitHint) {
    return monitorsOf(thread, waitHint);
  }

  @Override
  protected @Nullable Object body(Thread thread) {
    if (!VirtualThreads.isContinuation(thread)) {
      return readNamed(Fields.read(thread, HOLDER), FIELD_HOLDER, "task");
    }
    Object continuation = readNamed(thread, VIRTUAL.getName(), "cont");
    Object wrapper = continuation == null ? null : Fields.read(continuation, TARGET);
    return readNamed(wrapper, BODY.getName(), "val$task");
  }

  @Override
  protected @Nullable Object executorOf(Thread thread) {
    Object container = readNamed(thread, Thread.class.getName(), "container");
    return PER_TASK.isInstance(container) ? container : null;
  }

  @Override
  protected @Nullable Object endLatch(Object group) {
    return group instanceof Thread
        ? readNamed(group, VIRTUAL.getName(), "termination")
        : readNamed(group, PER_TASK.getName(), "terminationSignal");
  }

  @Override
  protected List<Inspection.Local> localsOfFutures(Thread thread) {
    return StackReader.localsOfFutures(thread);
  }
}
