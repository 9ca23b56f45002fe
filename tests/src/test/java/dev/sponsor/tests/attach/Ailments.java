package dev.sponsor.tests.attach;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import javax.management.MBeanServerFactory;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;

/** What a {@link Patient} can be made to suffer from. Each returns once its threads are stuck. */
@SuppressWarnings({"LockNotBeforeTry", "FutureReturnValueIgnored"}) // These are the mistakes.
final class Ailments {
  /** Only a virtual thread's stack is in the heap, where it shows which future it computes. */
  static final boolean EXACT = VIRTUAL_THREADS.isPresent();

  private static final List<Thread> THREADS = new CopyOnWriteArrayList<>();
  private static final ReentrantLock EARLY = new ReentrantLock();
  private static final Semaphore CUE = new Semaphore(0);

  private Ailments() {}

  /** Waits that look like hazards, and are none. */
  static void health() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(1, platform("slow-worker"));
    pool.submit(() -> 1).get();
    Executors.newFixedThreadPool(1, platform("idle-worker")).submit(() -> 1).get();
    CompletableFuture<Void> slow = CompletableFuture.runAsync(() -> Kit.sleep(600_000), pool);
    start("patient", slow::join);
    start("queued-behind", () -> pool.submit(() -> 1).get());
    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    start("idle\nconsumer", queue::take);
    awaitStuck(5);
  }

  static void hangs() throws Exception {
    int before = THREADS.size();
    monitorCycle();
    if (EXACT) {
      lockAndFuture("exact", virtual("exact-producer"));
    }
    lockAndFuture("guessed", platform("guessed-producer"));
    lockAndTask();
    upgrade();
    starvedPool();
    deadOwner();
    joinCycle();
    signalledBehindHolder();
    nestedMonitor();
    awaitStuck(before + (EXACT ? 17 : 15));
  }

  /** The names of the JVM's platform threads, less those that attaching and scheduling add. */
  static Object platformThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> !name.matches("Attach Listener|ForkJoinPool.*"))
        .sorted()
        .toList();
  }

  /** A class that is patched as it loads is not logged as redefined. */
  static Object loadThreadInfo() {
    return ThreadInfo.class;
  }

  static boolean isPatched() {
    try {
      return Class.forName("java.lang.SponsorHooks") != null;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  static void startManagement() {
    ManagementFactory.getPlatformMBeanServer();
  }

  static boolean isManaged() throws MalformedObjectNameException {
    return MBeanServerFactory.findMBeanServer(null)
        .get(0)
        .isRegistered(new ObjectName("dev.sponsor:type=Sponsor"));
  }

  /** A thread waits in a class whose loader hangs when it is asked for a file. */
  static void hangingLoader() throws Exception {
    URL[] path = {Ailments.class.getProtectionDomain().getCodeSource().getLocation()};
    ClassLoader loader =
        new URLClassLoader(path, ClassLoader.getPlatformClassLoader()) {
          @Override
          public URL getResource(String name) {
            Kit.sleep(600_000);
            return null;
          }
        };
    Object plugin =
        loader.loadClass(Ailments.class.getName() + "$Plugin").getConstructor().newInstance();
    Kit.platform("plugin", 5, ((Runnable) plugin)::run).awaitBlocked();
  }

  public static final class Plugin implements Runnable {
    @Override
    public void run() {
      Semaphore reply = new Semaphore(0);
      reply.acquireUninterruptibly();
    }
  }

  static void crowd() {
    for (int i = 0; i < 40_000; i++) {
      ThreadKind.VIRTUAL.start(new Semaphore(0)::acquireUninterruptibly);
    }
  }

  /** Threads at two priorities, so that the agent prepares to hold them. */
  static void platformCrowd() {
    for (int i = 0; i < 200; i++) {
      Kit.platform("idler", 1 + i % 2, new Semaphore(0)::acquireUninterruptibly);
    }
  }

  static void deadOwner() {
    ReentrantLock lock = new ReentrantLock();
    Kit.virtual("forgetful", 5, lock::lock).awaitEnd();
    start("heir", lock::lock);
    Kit.await("the heir waits", lock::hasQueuedThreads);
  }

  /** A wait that {@link #endEarlyWait} ends. Its thread then keeps the lock, and sleeps. */
  static void beginEarlyWait() {
    EARLY.lock();
    start(
        "early",
        () -> {
          EARLY.lock();
          CUE.release();
          Thread.sleep(600_000);
        });
    Kit.await("it waits", EARLY::hasQueuedThreads);
  }

  static void endEarlyWait() throws InterruptedException {
    EARLY.unlock();
    CUE.acquire();
    // Far longer than it takes to report a thread that seems to wait for its own lock.
    Kit.sleep(1_500);
  }

  /** Runs the code of {@link #inversion} once, so that its classes are loaded. */
  static void rehearsal() {
    AtomicBoolean done = new AtomicBoolean(true);
    Kit.virtual("rehearsal", 5, () -> Kit.spinUntil(done::get)).awaitEnd();
    Kit.hogs(5).close();
  }

  /** Ends only if the hogs can be preempted, and the holder is sponsored. */
  static void inversion() {
    ReentrantLock lock = new ReentrantLock();
    Kit.virtual(
        "low",
        1,
        () -> {
          lock.lock();
          // With a core by chance, it would let go before there was any need for a loan.
          Kit.spinUntil(() -> Sponsor.effectivePriority(Thread.currentThread()) == 9);
          lock.unlock();
        });
    Kit.await("the lock is held", lock::isLocked);
    try (Kit.Hogs hogs = Kit.hogs(5)) {
      Kit.virtual("urgent", 9, lock::lock).awaitEnd();
    }
  }

  static void monitorCycle() {
    Object left = new Object();
    Object right = new Object();
    AtomicBoolean holdsLeft = new AtomicBoolean();
    AtomicBoolean holdsRight = new AtomicBoolean();
    Thread one = start("left-first", () -> enterBoth(left, holdsLeft, holdsRight, right));
    Thread other = start("right-first", () -> enterBoth(right, holdsRight, holdsLeft, left));
    Kit.await(
        "the cycle closes",
        () -> one.getState() == Thread.State.BLOCKED && other.getState() == Thread.State.BLOCKED);
  }

  private static void enterBoth(Object first, AtomicBoolean own, AtomicBoolean other, Object next) {
    synchronized (first) {
      own.set(true);
      Kit.await("both hold one", other::get);
      synchronized (next) {
        throw new AssertionError("the cycle did not close");
      }
    }
  }

  private static void lockAndFuture(String name, ThreadFactory producer) {
    ReentrantLock lock = new ReentrantLock();
    ExecutorService pool = Executors.newSingleThreadExecutor(producer);
    start(
        name + "-waiter",
        () -> {
          lock.lock();
          CompletableFuture.runAsync(lock::lock, pool).thenApply(unused -> 1).join();
        });
  }

  private static void lockAndTask() {
    ReentrantLock lock = new ReentrantLock();
    ExecutorService pool = Backports.threadPerTask(virtual("task-runner"));
    start(
        "task-waiter",
        () -> {
          lock.lock();
          pool.submit(lock::lock).get();
        });
  }

  private static void upgrade() {
    ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    // Only the first reader is named in the lock itself.
    lock.readLock().lock();
    start(
        "upgrader",
        () -> {
          lock.readLock().lock();
          lock.writeLock().lock();
        });
    Kit.await("it waits", lock::hasQueuedThreads);
    lock.readLock().unlock();
  }

  private static void starvedPool() {
    ExecutorService pool = Executors.newFixedThreadPool(1, platform("parent"));
    pool.submit(() -> CompletableFuture.supplyAsync(() -> 1, pool).join());
  }

  private static void joinCycle() {
    start(
        "closer",
        () -> {
          Thread closer = Thread.currentThread();
          ExecutorService pool = Backports.threadPerTask(virtual("joiner"));
          try (var closing = new Closing(pool)) {
            pool.submit(
                () -> {
                  closer.join();
                  return null;
                });
          }
        });
  }

  private static void signalledBehindHolder() {
    ReentrantLock lock = new ReentrantLock();
    Condition ready = lock.newCondition();
    Thread signalled =
        start(
            "signalled",
            () -> {
              lock.lock();
              while (true) {
                ready.await();
              }
            });
    Kit.await("it waits", () -> signalled.getState() == Thread.State.WAITING);
    start(
        "signaller",
        () -> {
          lock.lock();
          ready.signal();
          signalled.join();
        });
  }

  private static void nestedMonitor() {
    Object outer = new Object();
    Object inner = new Object();
    Thread keeper = start("keeper", () -> waitKeeping(outer, inner));
    Kit.await("it waits", () -> keeper.getState() == Thread.State.WAITING);
    start(
        "notifier",
        () -> {
          synchronized (outer) {
            throw new AssertionError("the outer monitor was given up");
          }
        });
  }

  private static void waitKeeping(Object outer, Object inner) throws InterruptedException {
    synchronized (outer) {
      synchronized (inner) {
        while (true) {
          inner.wait();
        }
      }
    }
  }

  private static void awaitStuck(int count) {
    Kit.await(
        count + " threads are stuck",
        () ->
            THREADS.size() == count
                && THREADS.stream()
                    .map(Thread::getState)
                    .allMatch(
                        state -> state != Thread.State.RUNNABLE && state != Thread.State.NEW));
  }

  private static Thread start(String name, Kit.Body body) {
    return listed(Kit.virtual(name, 5, body).thread());
  }

  private static ThreadFactory virtual(String name) {
    return body -> listed(ThreadKind.VIRTUAL.newThread(name, body));
  }

  private static ThreadFactory platform(String name) {
    return body -> listed(ThreadKind.PLATFORM.newThread(name, body));
  }

  private static Thread listed(Thread thread) {
    THREADS.add(thread);
    return thread;
  }
}
