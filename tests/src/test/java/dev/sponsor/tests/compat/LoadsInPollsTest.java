package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** Loading a class runs every other agent's transformer, which may wait for a thread that polls. */
@Isolated
class LoadsInPollsTest {
  @Test
  void theFirstThreadsThatAreHeldLoadNoClass(@TempDir Path folder) throws IOException {
    Jvm.Result result =
        Jvm.withAgent("inversion=1h")
            .flags(Jars.agent(folder, Watcher.class))
            .main(Watcher.class)
            .run();

    assertThat(result.assertSuccess().stdout().strip()).isEqualTo("loaded in a poll: []");
  }

  public static final class Watcher implements ClassFileTransformer {
    private static final List<String> LOADED = new CopyOnWriteArrayList<>();

    public static void premain(String options, Instrumentation tools) {
      var unused = isIn(Thread.currentThread(), "");
      tools.addTransformer(new Watcher());
    }

    public static void main(String[] args) {
      Thread.currentThread().setPriority(9);
      int cores = Runtime.getRuntime().availableProcessors();
      AtomicBoolean stop = new AtomicBoolean();
      Kit.Actor low = Kit.platform("low", 1, () -> Kit.spinUntil(stop::get));
      try (Kit.Hogs hogs = Kit.hogs(ThreadKind.PLATFORM, cores, 7)) {
        Kit.await("it is held", () -> Kit.isHeld(low.thread()));
      }
      stop.set(true);
      low.awaitEnd();
      System.out.println("loaded in a poll: " + LOADED);
    }

    @Override
    public byte[] transform(
        ClassLoader loader,
        String name,
        Class<?> redefined,
        ProtectionDomain domain,
        byte[] bytes) {
      if (isIn(Thread.currentThread(), "dev.sponsor.hooks.CallSiteHooks")) {
        LOADED.add(name);
      }
      return null;
    }

    private static boolean isIn(Thread thread, String type) {
      for (StackTraceElement frame : thread.getStackTrace()) {
        if (frame.getClassName().equals(type)) {
          return true;
        }
      }
      return false;
    }
  }
}
