package dev.sponsor.agent.options;

import java.io.File;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Checks at start-up that a report can be written, since at a hang it is too late to say so. */
final class ReportPath {
  private ReportPath() {}

  /** The absolute path, or null for an empty value, which turns the report off. */
  static @Nullable File parse(Option option) throws OptionException {
    String name = option.value();
    if (name.isEmpty()) {
      return null;
    }
    String lowerCase = OptionText.lowerCase(name);
    if (!lowerCase.endsWith(".json") && !lowerCase.endsWith(".html")) {
      int dot = name.lastIndexOf('.');
      boolean hasExtension = dot > Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\'));
      String stem = hasExtension ? name.substring(0, dot) : name;
      throw option.mistake(
          "a report's name ends in .json or .html; the nearest is "
              + OptionText.quote(stem + (lowerCase.startsWith(".h", dot) ? ".html" : ".json")));
    }
    return ValueParser.path(option);
  }

  /** Leaves an existing report as it is. */
  static void requireWritable(Option option) throws OptionException {
    File path = ValueParser.path(option);
    try {
      if (path.exists()) {
        path = path.getCanonicalFile();
        if (!path.isFile()) {
          throw option.mistake(path + " is not a regular file");
        }
        if (!path.canWrite()) {
          throw option.mistake(path + " is read-only");
        }
      }
      File directory = path.getParentFile();
      if (directory == null || !directory.isDirectory()) {
        throw option.mistake("there is no directory " + directory);
      }
      // A report is replaced by renaming a new file over it, and only making one shows that this
      // works. Files.createTempFile would start SecureRandom, which the program may yet configure.
      File probe = new File(directory, ".sponsor-" + System.nanoTime() + ".tmp");
      if (probe.createNewFile() && !probe.delete()) {
        throw new IOException("cannot delete " + probe.getName());
      }
    } catch (IOException e) {
      throw option.mistake("cannot write in " + path.getParent() + ": " + e.getMessage());
    }
  }
}
