package dev.sponsor.agent.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.tools.attach.VirtualMachine;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.util.List;
import java.util.stream.Stream;

/**
 * A process that is known to be a JVM, and safe to attach to.
 *
 * <p>Attaching starts with SIGQUIT. The JDK sends it to any process that handles the signal, and
 * many servers handle it by shutting down, so everything here is learnt without sending any.
 */
final class TargetProcess {
  private static final Path PROC = Path.of("/proc");
  private static final int SIGQUIT_MASK = 1 << 2;

  private final long pid;
  private final Path directory;
  private final boolean hasProc = Files.exists(PROC.resolve("self/maps"));

  private TargetProcess(long pid) {
    this.pid = pid;
    this.directory = PROC.resolve(Long.toString(pid));
  }

  static TargetProcess find(long pid) throws CommandException {
    if (pid < 1 || pid > Integer.MAX_VALUE || ProcessHandle.of(pid).isEmpty()) {
      throw new CommandException("there is no process " + pid + "; jps lists the running JVMs");
    }
    if (pid == ProcessHandle.current().pid()) {
      throw new CommandException("process " + pid + " is this command itself");
    }
    TargetProcess target = new TargetProcess(pid);
    try {
      target.requireAttachableJvm();
    } catch (AccessDeniedException e) {
      throw new CommandException(
          "process " + pid + " may not be inspected; run the command as the user who owns it", e);
    } catch (IOException e) {
      throw CommandException.of("cannot inspect process " + pid, e);
    }
    return target;
  }

  long pid() {
    return pid;
  }

  /** The error for a JVM that takes no attachment. */
  CommandException attachDisabled() {
    return new CommandException(
        "JVM " + pid + " has attach disabled; restart it without -XX:+DisableAttachMechanism");
  }

  /** Whether an absolute path names the same file for the JVM, which may be in a container. */
  boolean sees(Path path) {
    try {
      return !hasProc || Files.isSameFile(path, fromOutside(path));
    } catch (IOException e) {
      return false;
    }
  }

  /** Makes an empty file that only the JVM's user can read, and returns the JVM's path for it. */
  Path createPrivateFile() throws IOException {
    if (!hasProc) {
      return Files.createTempFile("sponsor-", ".reply").toAbsolutePath();
    }
    // HotSpot keeps its attach socket in /tmp, so that is writable, though perhaps not our /tmp.
    Path temporary = Path.of("/tmp");
    Path file = Files.createTempFile(fromOutside(temporary), "sponsor-", ".reply");
    Files.getFileAttributeView(file, FileOwnerAttributeView.class, LinkOption.NOFOLLOW_LINKS)
        .setOwner(Files.getOwner(directory));
    return temporary.resolve(file.getFileName());
  }

  /** Our path to the file that the JVM knows by this absolute one. */
  Path fromOutside(Path path) {
    return hasProc ? Path.of(directory.toString(), "root", path.toString()) : path;
  }

  private void requireAttachableJvm() throws IOException, CommandException {
    if (!hasProc) {
      if (VirtualMachine.list().stream().noneMatch(jvm -> jvm.id().equals(Long.toString(pid)))) {
        throw new CommandException("process " + pid + " is not a JVM that accepts attachment");
      }
      return;
    }
    List<String> status = Files.readAllLines(directory.resolve("status"), ISO_8859_1);
    String process = field(status, "Tgid");
    if (!process.equals(Long.toString(pid))) {
      throw new CommandException(pid + " is a thread of process " + process + "; give that id");
    }
    if (!hasLoadedJvm()) {
      String name = field(status, "Name");
      throw new CommandException("process " + pid + " (" + name + ") is not a JVM");
    }
    if (field(status, "State").startsWith("T")) {
      throw new CommandException("JVM " + pid + " is stopped; resume it with kill -CONT " + pid);
    }
    if (isAttachDisabledByFlag()) {
      throw attachDisabled();
    }
    boolean handlesQuit = (Long.parseUnsignedLong(field(status, "SigCgt"), 16) & SIGQUIT_MASK) != 0;
    if (!handlesQuit && !isListening(status)) {
      throw new CommandException(
          "JVM " + pid + " takes no attachment: it is still starting, or has attach disabled");
    }
  }

  private boolean hasLoadedJvm() throws IOException {
    try (Stream<String> maps = Files.lines(directory.resolve("maps"), ISO_8859_1)) {
      // Mapped as code, which a debugger or an indexer that reads the library does not do.
      return maps.anyMatch(line -> line.contains("/libjvm.so") && line.contains(" r-xp "));
    }
  }

  /** The JDK finds this out only from performance data, which can be turned off. */
  private boolean isAttachDisabledByFlag() throws IOException {
    String line = Files.readString(directory.resolve("cmdline"), ISO_8859_1);
    return line.lastIndexOf("\0-XX:+DisableAttachMechanism\0")
        > line.lastIndexOf("\0-XX:-DisableAttachMechanism\0");
  }

  /** Under {@code -Xrs} a JVM handles no signal, and opens its socket at start-up instead. */
  private boolean isListening(List<String> status) {
    String pids = field(status, "NSpid");
    String inner = pids.isEmpty() ? Long.toString(pid) : pids.substring(pids.lastIndexOf('\t') + 1);
    return Files.exists(fromOutside(Path.of("/tmp", ".java_pid" + inner)));
  }

  private static String field(List<String> status, String name) {
    return status.stream()
        .filter(line -> line.startsWith(name + ":"))
        .map(line -> line.substring(name.length() + 1).strip())
        .findFirst()
        .orElse("");
  }
}
