package dev.sponsor.tests.platform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.producers.Hog;
import java.io.File;
import java.io.FileWriter;
import java.io.IOException;
import java.io.Writer;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** Under a real CPU limit, which takes the right to make a control group of version 1. */
@Isolated
@OnEveryJdk
class CpuLimitTest {
  @Test
  void lowWorkIsHeldForALimitThatComesAndGoes() throws IOException {
    Path group = makeGroup();
    try {
      Jvm.Result result =
          Jvm.withAgent("reserve=0%", "inversion=1h")
              .flags("-XX:ActiveProcessorCount=4")
              .main(Limited.class, group.toString())
              .run();

      assertThat(result.assertSuccess().assertSilent().stdout().lines())
          .containsExactly("held", "let go", "IPv4 only");
    } finally {
      Files.delete(group);
    }
  }

  private static Path makeGroup() {
    try {
      String own =
          Files.readAllLines(Path.of("/proc/self/cgroup")).stream()
              .filter(line -> line.matches("\\d+:(.*,)?cpu(,.*)?:.*"))
              .map(line -> line.substring(line.indexOf('/')))
              .findFirst()
              .orElseThrow(IOException::new);
      return Files.createTempDirectory(Path.of("/sys/fs/cgroup/cpu" + own), "sponsor-test");
    } catch (IOException e) {
      return abort("No control group can be made here: " + e);
    }
  }

  /** Two threads on four cores, so nothing but the limit is a reason to hold one. */
  static final class Limited {
    public static void main(String[] args) throws IOException {
      Thread.currentThread().setPriority(9);
      write(new File(args[0], "cgroup.procs"), "0");
      try (var urgent = new Hog();
          var low = new Hog()) {
        Kit.platform("urgent", 8, urgent::burn);
        Thread thread = Kit.platform("low", 1, low::burn).thread();
        low.awaitProgress();

        write(new File(args[0], "cpu.cfs_quota_us"), "50000");
        Kit.await("it is held", () -> Kit.isHeld(thread));
        low.awaitStandstillBeside(urgent);
        System.out.println("held");

        write(new File(args[0], "cpu.cfs_quota_us"), "-1");
        low.awaitProgress();
        System.out.println("let go");
      }
      System.setProperty("java.net.preferIPv4Stack", "true");
      try {
        SocketChannel.open(StandardProtocolFamily.INET6).close();
      } catch (UnsupportedOperationException e) {
        System.out.println("IPv4 only");
      }
    }

    private static void write(File file, String text) throws IOException {
      try (Writer out = new FileWriter(file, StandardCharsets.US_ASCII)) {
        out.write(text);
      }
    }
  }
}
