package dev.sponsor.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;

/** Writes reports so that a reader, or a JVM that is killed, never sees half of one. */
public final class ReportFile {
  // Starts from the clock because JVMs in containers can share both a directory and a process id.
  private static final AtomicLong NEXT_DRAFT = new AtomicLong(System.nanoTime());

  private ReportFile() {}

  /**
   * Writes the report as JSON or as a page, whichever the path's extension says.
   *
   * @throws IllegalArgumentException if it is neither {@code .json} nor {@code .html}
   */
  public static void write(Path path, Report report) throws IOException {
    String name = path.toString().toLowerCase(Locale.ROOT);
    if (name.endsWith(".json")) {
      replace(path, ReportJson.write(report));
    } else if (name.endsWith(".html")) {
      replace(path, ReportPage.html(ReportJson.write(report)));
    } else {
      throw new IllegalArgumentException("a report's name ends in .json or .html: " + path);
    }
  }

  /** Replaces a file's text in one step. It keeps its permissions, and a link to it stays one. */
  public static void replace(Path path, String text) throws IOException {
    boolean exists = Files.exists(path);
    Path target = exists ? path.toRealPath() : path;
    Path draft = target.resolveSibling(".sponsor-" + NEXT_DRAFT.incrementAndGet() + ".tmp");
    Files.createFile(draft);
    try {
      PosixFileAttributeView old = Files.getFileAttributeView(target, PosixFileAttributeView.class);
      if (exists && old != null) {
        Files.setPosixFilePermissions(draft, old.readAttributes().permissions());
      }
      Files.writeString(draft, text);
      Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }
}
