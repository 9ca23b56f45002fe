package dev.sponsor.tests.compat;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.Scope;
import dev.sponsor.Sponsor;
import dev.sponsor.tests.Backports.Closing;
import dev.sponsor.tests.Jvm;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.objectweb.asm.Opcodes;

/** A class that the program names and never uses may be absent, so the agent must not need it. */
@Execution(CONCURRENT)
class OptionalClassesTest {
  @Test
  void theOldVerifierLoadsNoMoreClassesForTheHooks() {
    Jvm.Result result = Jvm.withAgent("method.*#assign=7").main(AsJava5.class).run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines()).containsExactly("ran");
  }

  @Test
  void aPoolRuleLoadsNothingThatTheQueueNamesAndLeavesOtherQueuesAlone() {
    Jvm.Result result =
        Jvm.withAgent("pool.pool-*=priority").flags("-Xlog:class+load").main(Queues.class).run();

    assertThat(result.assertSuccess().assertSilent().stdout())
        .contains("naming: urgent normal", "pausing: normal urgent")
        .doesNotContain("$Unused");
  }

  public static class Event {}

  public static final class Plain extends Event {}

  public static final class Unused extends Event {}

  /** Its verification as it is needs no class but {@link Event}. */
  public static final class Old implements Runnable {
    @Override
    public void run() {
      post(new LinkedBlockingQueue<>(), false);
      assign(new Event());
      System.out.println("ran");
    }

    static void post(BlockingQueue<Object> queue, boolean unused) {
      try {
        if (unused) {
          queue.offer(new Unused(), 1, SECONDS);
        } else {
          queue.offer(new Plain(), 1, SECONDS);
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }

    static void assign(Event event) {
      if (event == null) {
        event = new Unused();
        System.out.println(event);
        throw new IllegalStateException();
      }
    }
  }

  static final class AsJava5 extends InsertedCodeTest.Defining {
    private static final int VERSION_AT = 7;

    AsJava5() {
      super(".*\\$Old");
    }

    public static void main(String[] args) throws Exception {
      ((Runnable) new AsJava5().make(Old.class)).run();
    }

    @Override
    byte[] edit(byte[] code) {
      code[VERSION_AT] = Opcodes.V1_5;
      return code;
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (name.endsWith("$Unused")) {
        throw new ClassNotFoundException(name);
      }
      return super.loadClass(name, resolve);
    }
  }

  static final class Queues {
    public static void main(String[] args) throws Exception {
      System.out.println("naming: " + order(new Naming()));
      System.out.println("pausing: " + order(new Pausing()));
    }

    private static String order(BlockingQueue<Runnable> queue) throws InterruptedException {
      Queue<String> started = new ConcurrentLinkedQueue<>();
      Semaphore plug = new Semaphore(0);
      ExecutorService pool = new ThreadPoolExecutor(1, 1, 0, DAYS, queue);
      try (var closing = new Closing(pool)) {
        pool.execute(plug::acquireUninterruptibly);
        pool.execute(() -> started.add("normal"));
        try (Scope scope = Sponsor.at(9)) {
          pool.execute(() -> started.add("urgent"));
        }
        plug.release();
      }
      return String.join(" ", started);
    }
  }

  public static final class Naming extends LinkedBlockingQueue<Runnable> {
    public void accept(Unused event) {}
  }

  /** Its {@code take} is the JDK's, and calls this. */
  static final class Pausing extends LinkedBlockingDeque<Runnable> {
    @Override
    public Runnable takeFirst() throws InterruptedException {
      Thread.sleep(1);
      return super.takeFirst();
    }
  }
}
