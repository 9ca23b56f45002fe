package dev.sponsor.agent.fallback;

import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.instrument.Instrumentation;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Answers the command line with a dump of this JVM, or with the reason why there is none. */
public final class DumpReply {
  /** The first line of a reply that is a dump. */
  static final String STATUS = "dump\n";

  // The command line gives up after two minutes.
  private static final int PATIENCE_SECONDS = 90;

  private DumpReply() {}

  /**
   * Writes the reply file. Taking a dump may need a lock that a stuck thread holds, so it is left
   * to a thread that the JVM's one attach listener need not wait for.
   */
  public static void write(String replyFile, Instrumentation tools) throws IOException {
    Path file = Paths.get(replyFile);
    if (!hasManagement()) {
      refuse(
          file,
          "it has no java.management module; restart it with --add-modules java.management, or run"
              + " jstack");
      return;
    }
    Thread listener = Thread.currentThread();
    FutureTask<Void> dumping =
        new FutureTask<>(
            () -> {
              try (DataOutputStream out = new DataOutputStream(open(file))) {
                out.writeBytes(STATUS);
                new DumpWriter(out, listener).write(tools.getAllLoadedClasses());
              }
              return null;
            });
    try {
      Thread dumper = new Thread(dumping, "sponsor-diagnose");
      dumper.setDaemon(true);
      dumper.start();
      dumping.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      refuse(file, String.valueOf(e.getCause()));
    } catch (TimeoutException e) {
      dumping.cancel(true);
      refuse(file, "its threads were not read in " + PATIENCE_SECONDS + " s");
    } catch (InterruptedException e) {
      dumping.cancel(true);
      refuse(file, "the program interrupted the agent");
    } catch (OutOfMemoryError e) {
      refuse(file, e.toString());
    }
  }

  /** Asked before {@link DumpWriter} is touched, since that cannot be linked without it. */
  private static boolean hasManagement() {
    try {
      Class.forName("java.lang.management.ThreadMXBean", false, null);
      return true;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  private static void refuse(Path file, String reason) throws IOException {
    try (OutputStream out = open(file)) {
      out.write(("error\ncannot diagnose this JVM: " + reason).getBytes(StandardCharsets.UTF_8));
    }
  }

  /** The command has made the file. If it has given up and removed it, none is left behind. */
  private static OutputStream open(Path file) throws IOException {
    return new BufferedOutputStream(
        Files.newOutputStream(
            file,
            StandardOpenOption.WRITE,
            StandardOpenOption.TRUNCATE_EXISTING,
            LinkOption.NOFOLLOW_LINKS));
  }
}
