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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** Holding a thread does no harm beside agents that take locks, or that forbid blocking. */
@Isolated
class HeldBesideAgentsTest {
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  @Test
  void nobodyIsHeldInATransformer(@TempDir Path folder) throws IOException {
    Jvm.Result result =
        Jvm.withAgent("reserve=0%", "inversion=1h")
            .flags(Jars.agent(folder, SlowTransformer.class))
            .main(SlowTransformer.class)
            .run();

    assertThat(result.assertSuccess().stdout().strip()).isEqualTo("held only afterwards");
  }

  @Test
  void aThreadThatMayNotBlockRunsOnAndOthersAreStillLetGo() {
    Jvm.Result result =
        Jvm.withAgent("reserve=0%", "inversion=1h")
            .flags("-XX:+AllowRedefinitionToAddDeleteMethods", "-XX:+EnableDynamicAgentLoading")
            .classPath(Jars.library("blockhound"))
            .main(UnderBlockHound.class)
            .run();

    assertThat(result.assertSuccess().stdout().strip()).isEqualTo("all ended");
    assertThat(result.stderr()).doesNotContain("[sponsor]");
  }

  public static final class SlowTransformer implements ClassFileTransformer {
    private static final AtomicLong ROUNDS = new AtomicLong();
    private static volatile boolean finished;

    public static void premain(String options, Instrumentation tools) {
      tools.addTransformer(new SlowTransformer());
    }

    public static void main(String[] args) {
      Thread.currentThread().setPriority(9);
      AtomicBoolean stop = new AtomicBoolean();
      Kit.Actor witness = Kit.platform("witness", 1, () -> Kit.spinUntil(stop::get));
      Kit.Actor low =
          Kit.platform(
              "low",
              1,
              () -> {
                var unused = new Plugin();
                Kit.spinUntil(stop::get);
              });
      Kit.await("it transforms", () -> ROUNDS.get() > 0);
      try (Kit.Hogs hogs = Kit.hogs(ThreadKind.PLATFORM, CORES, 7)) {
        Kit.await("its equal is held", () -> Kit.isHeld(witness.thread()));
        for (int look = 0; look < 10; look++) {
          Kit.sleep(10);
          long before = ROUNDS.get();
          Kit.await("it goes on", () -> ROUNDS.get() > before);
        }
        finished = true;
        Kit.await("it is held", () -> Kit.isHeld(low.thread()));
      }
      stop.set(true);
      System.out.println("held only afterwards");
    }

    @Override
    public byte[] transform(
        ClassLoader loader,
        String name,
        Class<?> redefined,
        ProtectionDomain domain,
        byte[] bytes) {
      while (name != null && name.endsWith("$Plugin") && !finished) {
        ROUNDS.incrementAndGet();
      }
      return null;
    }
  }

  static final class Plugin {}

  static final class UnderBlockHound {
    private static final AtomicLong ROUNDS = new AtomicLong();

    public static void main(String[] args) throws ReflectiveOperationException {
      forbidBlockingIn(thread -> thread.getName().equals("loop"));
      Thread.currentThread().setPriority(9);
      AtomicBoolean stop = new AtomicBoolean();
      AtomicBoolean calm = new AtomicBoolean();
      Kit.Actor lowLoop = Kit.platform("loop", 1, () -> computeUntil(stop));
      Kit.Actor low = Kit.platform("low", 2, () -> Kit.spinUntil(stop::get));
      Kit.Actor[] urgent = new Kit.Actor[CORES];
      for (int i = 0; i < CORES; i++) {
        urgent[i] = Kit.platform("loop", 7, () -> computeUntil(calm));
      }
      Kit.await("the ordinary thread is held", () -> Kit.isHeld(low.thread()));
      // As they end, the urgent loops are the ones that let it go.
      stop.set(true);
      calm.set(true);
      Stream.concat(Stream.of(lowLoop, low), Stream.of(urgent)).forEach(Kit.Actor::awaitEnd);
      System.out.println("all ended");
    }

    /** BlockHound also forbids {@code Thread.onSpinWait}. */
    private static void computeUntil(AtomicBoolean done) {
      while (!done.get()) {
        ROUNDS.incrementAndGet();
      }
    }

    private static void forbidBlockingIn(Predicate<Thread> loops)
        throws ReflectiveOperationException {
      Object builder =
          Class.forName("reactor.blockhound.BlockHound").getMethod("builder").invoke(null);
      Function<Predicate<Thread>, Predicate<Thread>> widen = others -> others.or(loops);
      builder
          .getClass()
          .getMethod("nonBlockingThreadPredicate", Function.class)
          .invoke(builder, widen);
      builder.getClass().getMethod("install").invoke(builder);
    }
  }
}
