package dev.sponsor.tests.compat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** The JVM forgets an agent's patch if its transformer is gone and the class is retransformed. */
@Isolated
class OneTimePatchTest {
  @Test
  void pollsInTheJdkDoNotUndoIt(@TempDir Path folder) throws IOException {
    Jvm.Result result =
        Jvm.withAgent("inversion=1h")
            .flags(Jars.agent(folder, Patcher.class))
            .main(Patcher.class)
            .run();

    assertThat(result.assertSuccess().stdout().strip()).isEqualTo("still patched");
  }

  public static final class Patcher implements ClassFileTransformer {
    public static void premain(String options, Instrumentation tools)
        throws UnmodifiableClassException {
      Patcher patcher = new Patcher();
      tools.addTransformer(patcher, true);
      tools.retransformClasses(BigInteger.class);
      tools.removeTransformer(patcher);
    }

    public static void main(String[] args) {
      Thread.currentThread().setPriority(9);
      Kit.Actor low =
          Kit.platform(
              "low",
              1,
              () -> assertThat(BigInteger.valueOf(7).pow(50_000_000).signum()).isPositive());
      int cores = Runtime.getRuntime().availableProcessors();
      try (Kit.Hogs hogs = Kit.hogs(ThreadKind.PLATFORM, cores, 7)) {
        Kit.await("the agent looks for places to poll", Patcher::isSampling);
        Kit.sleep(500);
      }
      assertThat(low.thread().isAlive()).isTrue();
      assertThatThrownBy(() -> BigInteger.TWO.pow(-1)).hasMessageStartingWith("Patched!");
      System.out.println("still patched");
      System.exit(0);
    }

    private static boolean isSampling() {
      return Thread.getAllStackTraces().keySet().stream()
          .anyMatch(thread -> thread.getName().equals("sponsor-polls"));
    }

    @Override
    public byte[] transform(
        ClassLoader loader,
        String name,
        Class<?> redefined,
        ProtectionDomain domain,
        byte[] bytes) {
      return redefined == BigInteger.class
          ? new String(bytes, ISO_8859_1).replace("Negative", "Patched!").getBytes(ISO_8859_1)
          : null;
    }
  }
}
