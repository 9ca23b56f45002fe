package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.File;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** The search for a producer reads class files through their loaders. */
@Isolated
class PluginJarTest {
  @Test
  void theJarOfADroppedLoaderIsClosed(@TempDir Path folder) throws IOException {
    Path jar =
        Jars.write(
            folder.resolve("plugin.jar"),
            Map.of(),
            Map.of(Jars.entryOf(Plugin.class), Jars.bytesOf(Plugin.class)));

    Jvm.Result result = Jvm.withAgent("inversion=1h").main(Host.class, jar.toString()).run();

    assertThat(result.assertSuccess().assertSilent().stdout()).contains("closed");
  }

  /** Computes until its class file has been asked for. */
  public static final class Plugin implements Runnable {
    private final CountDownLatch asked;
    private final CountDownLatch done;

    public Plugin(CountDownLatch asked, CountDownLatch done) {
      this.asked = asked;
      this.done = done;
    }

    @Override
    public void run() {
      while (asked.getCount() > 0) {
        Thread.onSpinWait();
      }
      Runnable finish = done::countDown;
      finish.run();
    }
  }

  static final class Host {
    public static void main(String[] args) throws Exception {
      Thread.currentThread().setPriority(9);
      File jar = new File(args[0]).getCanonicalFile();
      runPlugin(jar);
      Kit.await(
          "the jar is closed",
          () -> {
            System.gc();
            return !isOpen(jar);
          });
      System.out.println("closed");
    }

    private static void runPlugin(File jar) throws Exception {
      CountDownLatch asked = new CountDownLatch(1);
      CountDownLatch done = new CountDownLatch(1);
      ClassLoader loader =
          new URLClassLoader(new URL[] {jar.toURI().toURL()}, null) {
            @Override
            public URL findResource(String name) {
              asked.countDown();
              return super.findResource(name);
            }
          };
      var plugin =
          (Runnable)
              loader
                  .loadClass(PluginJarTest.class.getName() + "$Plugin")
                  .getConstructor(CountDownLatch.class, CountDownLatch.class)
                  .newInstance(asked, done);
      try (Kit.Hogs hogs = Kit.hogs(5)) {
        Thread thread = ThreadKind.PLATFORM.start(2, plugin);
        done.await();
        thread.join();
        assertThat(isOpen(jar)).isTrue();
      } finally {
        Reference.reachabilityFence(loader);
      }
    }

    private static boolean isOpen(File jar) {
      return Stream.of(new File("/proc/self/fd").listFiles())
          .anyMatch(
              open -> {
                try {
                  return open.getCanonicalFile().equals(jar);
                } catch (IOException closed) {
                  return false;
                }
              });
    }
  }
}
