package dev.sponsor.tests.retention;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Classes that the agent rewrites, in loaders that are dropped. */
final class ClassBursts {
  private static final String TEMPLATE = "Plugin000000";

  private ClassBursts() {}

  static void classesInDroppedLoaders(Bursts bursts) throws Exception {
    String template = classFile();
    AtomicInteger copies = new AtomicInteger(100_000);
    bursts.checkEach(
        2_000,
        () -> {
          // The agent keeps some facts by name. One of the same length leaves the file valid.
          String name = "Plugin" + copies.incrementAndGet();
          Class<?> copy = new Loader().define(template.replace(TEMPLATE, name));
          return Class.forName(copy.getName(), true, copy.getClassLoader());
        });
  }

  private static String classFile() throws IOException {
    String file = "/" + Plugin000000.class.getName().replace('.', '/') + ".class";
    try (InputStream bytes = ClassBursts.class.getResourceAsStream(file)) {
      return new String(bytes.readAllBytes(), ISO_8859_1);
    }
  }

  private static final class Loader extends ClassLoader {
    Class<?> define(String classFile) {
      byte[] bytes = classFile.getBytes(ISO_8859_1);
      return defineClass(null, bytes, 0, bytes.length);
    }
  }

  /** Has call sites, signalling calls and spin loops. */
  static final class Plugin000000 {
    // It runs itself, because a call by reflection leaves an entry in the JDK's method types.
    static {
      new Plugin000000().run();
    }

    private final Lock lock = new ReentrantLock();
    private final Semaphore permits = new Semaphore(1);
    private final CountDownLatch latch = new CountDownLatch(1);
    private final BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    private final CompletableFuture<String> future = new CompletableFuture<>();
    private volatile boolean done;

    void run() {
      lock.lock();
      permits.acquireUninterruptibly();
      queue.add("item");
      future.complete(queue.remove());
      latch.countDown();
      permits.release();
      lock.unlock();
      done = true;
      spin();
    }

    private void spin() {
      while (!done) {
        Thread.onSpinWait();
      }
      while (!done) {
        Thread.yield();
      }
    }
  }
}
