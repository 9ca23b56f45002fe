package dev.sponsor.tests.liveness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Only the ticker can see that urgent threads have blocked in a read, and let a low one run. */
@Isolated
class TickerTest {
  private static final Jvm JVM = Jvm.withAgent("reserve=0%", "inversion=1h");

  @Test
  void itDoesNotNeedTheLockThatEveryFileStreamTakes() {
    Jvm.Result result =
        JVM.flags(
                "--add-opens=java.base/jdk.internal.ref=ALL-UNNAMED",
                "--add-opens=java.base/java.lang.ref=ALL-UNNAMED")
            .main(Readers.class, "PLATFORM", "cleaner")
            .run();

    assertThat(result.assertSuccess().stdout()).contains("the low thread ran");
  }

  @ParameterizedTest
  @MethodSource("dev.sponsor.tests.ThreadKind#available")
  void itDoesNotNeedTheHeap(ThreadKind kind) {
    Jvm.Result result =
        JVM.flags("-Xmx24m", "-XX:+UseSerialGC").main(Readers.class, kind.name(), "heap").run();

    assertThat(result.assertSuccess().stdout()).contains("the low thread ran");
  }

  static final class Readers {
    private static final AtomicInteger COMPUTING = new AtomicInteger();
    private static volatile boolean reading;
    private static volatile boolean lowRan;

    private static volatile Object[] ballast;

    public static void main(String[] args) throws Exception {
      Thread.currentThread().setPriority(9);
      List<Process> sources = new ArrayList<>();
      Thread low = Kit.platform("low", 1, Readers::runOnceTheyRead).thread();
      for (int i = 0; i < Runtime.getRuntime().availableProcessors(); i++) {
        ThreadKind kind = ThreadKind.valueOf(args[0]);
        Process source = new ProcessBuilder("sleep", "60").start();
        sources.add(source);
        Kit.start(kind, "reader", 8, () -> computeThenRead(source.getInputStream()));
      }
      Kit.await("the low thread is held", () -> Kit.isHeld(low));
      Kit.await("the agent has warmed up", Readers::isScoutIdle);
      Kit.await("the readers compute", () -> COMPUTING.get() == sources.size());
      // They answer a few more polls, and the low thread is held again if it was let go.
      Kit.sleep(100);

      if (args[1].equals("heap")) {
        fillHeap();
        awaitLow();
        ballast = null;
      } else {
        Object cleaner =
            Class.forName("jdk.internal.ref.CleanerFactory").getMethod("cleaner").invoke(null);
        synchronized (field(field(cleaner, "impl"), "activeList")) {
          awaitLow();
        }
      }
      System.out.println("the low thread ran");
      sources.forEach(Process::destroy);
      Runtime.getRuntime().halt(0);
    }

    private static boolean isScoutIdle() {
      return Thread.getAllStackTraces().keySet().stream()
          .anyMatch(
              thread ->
                  thread.getName().equals("sponsor-scout")
                      && thread.getState() == Thread.State.TIMED_WAITING);
    }

    private static void runOnceTheyRead() {
      while (!reading) {
        Thread.onSpinWait();
      }
      lowRan = true;
    }

    private static void computeThenRead(InputStream input) throws IOException {
      // So large that the read needs no buffer of its own.
      byte[] buffer = new byte[8192];
      COMPUTING.incrementAndGet();
      while (!reading) {
        Thread.onSpinWait();
      }
      var unused = input.read(buffer);
    }

    /** Any other wait would allocate, or sponsor the low thread. */
    private static void awaitLow() throws InterruptedException {
      reading = true;
      while (!lowRan) {
        try {
          Thread.sleep(50);
        } catch (OutOfMemoryError ignored) {
          // It tries again.
        }
      }
    }

    private static void fillHeap() {
      for (int size = 1 << 16; size > 0; size /= 4) {
        try {
          while (true) {
            Object[] chunk = new Object[size];
            chunk[0] = ballast;
            ballast = chunk;
          }
        } catch (OutOfMemoryError ignored) {
          // Smaller chunks fill what is left.
        }
      }
    }

    private static Object field(Object holder, String name) throws ReflectiveOperationException {
      Field field = holder.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(holder);
    }
  }
}
