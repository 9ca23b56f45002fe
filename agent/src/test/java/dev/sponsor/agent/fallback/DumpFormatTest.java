package dev.sponsor.agent.fallback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.sponsor.agent.fallback.JvmDump.HeldMonitor;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class DumpFormatTest {
  private static final Object MONITOR = new Object();
  private static final CountDownLatch RELEASE = new CountDownLatch(1);

  // More than writeUTF takes, and half a character.
  private static final String LONG_NAME = "\ud800" + "n".repeat(70_000);

  private static byte[] bytes;

  @BeforeAll
  @Timeout(60)
  static void dumpAnOwnerAndAWaiter() throws IOException, InterruptedException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try {
      start("dumped-owner", Thread.State.WAITING);
      start(LONG_NAME, Thread.State.BLOCKED);
      new DumpWriter(new DataOutputStream(out), Thread.currentThread())
          .write(new Class<?>[] {String.class, Test.class, Test[].class});
    } finally {
      RELEASE.countDown();
    }
    bytes = out.toByteArray();
  }

  private static void start(String name, Thread.State settled) throws InterruptedException {
    Thread thread = new Thread(DumpFormatTest::holdMonitor, name);
    thread.start();
    while (thread.getState() != settled) {
      Thread.sleep(1);
    }
  }

  private static void holdMonitor() {
    synchronized (MONITOR) {
      try {
        RELEASE.await();
      } catch (InterruptedException e) {
        throw new AssertionError(e);
      }
    }
  }

  @Test
  void theParserReadsWhatTheWriterSaw() throws IOException {
    JvmDump dump = DumpParser.parse(new ByteArrayInputStream(bytes));
    ThreadReading owner = named(dump, "dumped-owner");
    ThreadReading waiter = named(dump, LONG_NAME.substring(0, 200) + "...");

    assertThat(dump.release()).isEqualTo(Integer.toString(Runtime.version().feature()));
    assertThat(waiter.owner()).isEqualTo(owner.id());
    assertThat(dump.still()).contains(owner.id());
    assertThat(dump.entries().get(new HeldMonitor(owner.id(), System.identityHashCode(MONITOR))))
        .first()
        .extracting(StackTraceElement::getMethodName)
        .isEqualTo("holdMonitor");
  }

  @Test
  void aTruncatedDumpIsRefused() {
    for (int length = bytes.length - 1; length >= 0; length -= 97) {
      ByteArrayInputStream part = new ByteArrayInputStream(bytes, 0, length);
      assertThatIOException().isThrownBy(() -> DumpParser.parse(part));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"DumpReply", "DumpWriter"})
  void java8CanLoadWhatRunsInTheTarget(String name) throws IOException {
    try (DataInputStream in =
        new DataInputStream(DumpParser.class.getResourceAsStream(name + ".class"))) {
      in.skipNBytes(6); // the magic number and the minor version
      assertThat(in.readUnsignedShort()).isEqualTo(52);
    }
  }

  private static ThreadReading named(JvmDump dump, String name) {
    return dump.later().values().stream()
        .filter(thread -> thread.name().equals(name))
        .findFirst()
        .orElseThrow();
  }
}
