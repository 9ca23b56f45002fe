package dev.sponsor.tests.hazards;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Timer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Whole programs, whose {@code main} takes part. The argument names the one to run. */
@SuppressWarnings({"FutureReturnValueIgnored", "WaitNotInLoop"}) // These are the mistakes.
final class Programs {
  static final String STARTED = "the program has started";

  private static final Object MONITOR = new Object();

  // A timer that is collected ends its thread.
  static Timer reminders;

  private Programs() {}

  public static void main(String[] args) throws Throwable {
    System.out.println(STARTED);
    Programs.class.getDeclaredMethod(args[0]).invoke(null);
  }

  @Expect(
      kind = "forgotten-threads",
      says = {"the pool was made at", "Programs.makePool("})
  static void forgottenPool() throws Exception {
    makePool().submit(() -> 1).get();
  }

  @Expect(
      kind = "forgotten-threads",
      says = {"it was started at", "Programs.forgottenTimer("})
  static void forgottenTimer() {
    reminders = new Timer("reminders");
  }

  @Expect(
      kind = "no-producer",
      says = {"no live thread can end", "Programs.lostNotification("})
  static void lostNotification() throws Exception {
    Object monitor = new Object();
    Thread notifier =
        ThreadKind.PLATFORM.start(
            () -> {
              synchronized (monitor) {
                monitor.notifyAll();
              }
            });
    notifier.join();
    synchronized (monitor) {
      monitor.wait();
    }
  }

  @Expect(kind = "stall", says = "Programs.mainAwaitsAnAnswer(")
  static void mainAwaitsAnAnswer() throws Exception {
    listen();
    CompletableFuture<String> answer = new CompletableFuture<>();
    System.out.println(answer.get());
  }

  @Expect(kind = "deadlock", says = "Programs.hookJoinsTheExitingThread(")
  static void hookJoinsTheExitingThread() {
    Thread main = Thread.currentThread();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  Kit.sleep(500);
                  join(main);
                }));
    System.exit(0);
  }

  @Expect(
      kind = "pool-starvation",
      says = {"every carrier is pinned", "Pinning.<clinit>"})
  @Needs(VIRTUAL_THREADS)
  static void carriersPinned() throws Exception {
    Thread pinned = ThreadKind.VIRTUAL.start(Pinning::touch);
    Kit.await("it sleeps", () -> pinned.getState() == Thread.State.TIMED_WAITING);
    ThreadKind.VIRTUAL.start("ready", () -> {}).join();
  }

  @Expect(
      kind = "pool-starvation",
      says = {"every carrier is pinned", "Entering.<clinit>"})
  @Needs(VIRTUAL_THREADS)
  static void carriersPinnedAtAMonitor() throws Exception {
    CountDownLatch resume = new CountDownLatch(1);
    Kit.virtual(
            "holder",
            5,
            () -> {
              synchronized (MONITOR) {
                resume.await();
              }
            })
        .awaitBlocked();
    Thread pinned = ThreadKind.VIRTUAL.start(Entering::touch);
    Kit.await("it blocks", () -> pinned.getState() == Thread.State.BLOCKED);
    resume.countDown();
    pinned.join();
  }

  @Expect(kind = "deadlock", says = "waits for input on a pipe that nobody closes")
  static void inputLeftOpen() throws Exception {
    new ProcessBuilder("cat").start().waitFor();
  }

  @Expect(kind = "forgotten-threads", says = "Programs.schedulerRunsOut(")
  static void schedulerRunsOut() {
    Executors.newScheduledThreadPool(1).schedule(() -> {}, 700, TimeUnit.MILLISECONDS);
  }

  @Expect(kind = "no-producer", says = "Programs.fillsItsOwnPipe(")
  static void fillsItsOwnPipe() throws Exception {
    new PipedOutputStream(new PipedInputStream()).write(new byte[4096]);
  }

  @Expect(kind = "no-producer", says = "Programs.waitsInSlices(")
  static void waitsInSlices() throws Exception {
    synchronized (MONITOR) {
      while (reminders == null) {
        MONITOR.wait(100);
      }
    }
  }

  static void waitsInNanoseconds() throws Exception {
    Semaphore reply = new Semaphore(0);
    System.out.println(reply.tryAcquire(600_000_000_000L, TimeUnit.NANOSECONDS));
  }

  static void servesOnAUnixSocket() throws Exception {
    Path file = Path.of("target", "programs-" + ProcessHandle.current().pid() + ".socket");
    ServerSocketChannel server =
        ServerSocketChannel.open(StandardProtocolFamily.UNIX)
            .bind(UnixDomainSocketAddress.of(file));
    Files.delete(file);
    Selector selector = Selector.open();
    server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
    makePool().submit(() -> selector.select());
  }

  static void mainJoinsItself() throws Exception {
    Thread.currentThread().join();
  }

  static void mainAwaitsAHook() throws Exception {
    CountDownLatch signal = new CountDownLatch(1);
    Runtime.getRuntime().addShutdownHook(new Thread(signal::countDown));
    signal.await();
    System.out.println("bye");
  }

  static void mainWaitsBesideAServer() throws Exception {
    listen();
    Object monitor = new Object();
    synchronized (monitor) {
      monitor.wait();
    }
  }

  static void mainAwaitsSlowWorkers() throws Exception {
    CountDownLatch done = new CountDownLatch(1);
    makePool()
        .submit(
            () -> {
              Cast.lingerForValue();
              done.countDown();
            });
    done.await();
    System.out.println("done");
  }

  static void schedulerOutlivesMain() {
    Executors.newScheduledThreadPool(1).scheduleAtFixedRate(() -> {}, 0, 1, TimeUnit.MINUTES);
  }

  static void poolServesAListener() throws Exception {
    makePool().submit(() -> 1).get();
    listen();
  }

  private static ExecutorService makePool() {
    return Executors.newFixedThreadPool(1);
  }

  private static void listen() throws IOException {
    ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    Kit.platform("acceptor", 5, server::accept);
  }

  private static void join(Thread thread) {
    try {
      thread.join();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  private static final class Entering {
    static {
      synchronized (MONITOR) {
        System.out.println("entered");
      }
    }

    static void touch() {}
  }

  private static final class Pinning {
    static {
      Cast.lingerForValue();
    }

    static void touch() {}
  }
}
