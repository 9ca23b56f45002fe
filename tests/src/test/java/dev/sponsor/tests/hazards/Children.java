package dev.sponsor.tests.hazards;

import java.io.IOException;
import java.io.OutputStream;

/** Waits for child processes. Each child ends when this JVM does, since its pipes then break. */
final class Children {
  private Children() {}

  @Expect(
      kind = "deadlock",
      says = {"(seq)", "a full pipe that nobody reads"})
  static void outputUnread(Cast cast) {
    cast.start("parent", () -> new ProcessBuilder("seq", "200000").start().waitFor());
  }

  @Expect(kind = "deadlock", says = "a full pipe that nobody reads")
  static void errorsUnread(Cast cast) {
    cast.start("parent", () -> shell("seq 200000 >&2; echo done").getInputStream().readAllBytes());
  }

  @Expect(kind = "deadlock", says = "a full pipe that nobody reads")
  static void writesBeforeReading(Cast cast) {
    cast.start(
        "parent",
        () -> new ProcessBuilder("cat").start().getOutputStream().write(new byte[1 << 20]));
  }

  static void idleHelper(Cast cast) throws IOException {
    Process helper = new ProcessBuilder("cat").start();
    cast.start(
        "gobbler", () -> helper.getInputStream().transferTo(OutputStream.nullOutputStream()));
  }

  static void exitAwaitedAsAFuture(Cast cast) {
    var unused = cast.pool(1).submit(() -> shell("while echo; do sleep 1; done").onExit().get());
  }

  static void slowChild(Cast cast) {
    var unused = cast.pool(1).submit(() -> shell("while echo; do sleep 1; done").waitFor());
  }

  static void slowReader(Cast cast) throws IOException {
    Process child = new ProcessBuilder("seq", "200000").start();
    cast.block(
        "reader",
        () -> {
          Cast.linger();
          child.getInputStream().readAllBytes();
        });
    cast.start("parent", child::waitFor);
  }

  private static Process shell(String script) throws IOException {
    return new ProcessBuilder("sh", "-c", script).start();
  }
}
