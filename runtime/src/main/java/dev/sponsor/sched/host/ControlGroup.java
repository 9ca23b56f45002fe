package dev.sponsor.sched.host;

import dev.sponsor.backport.Lists;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/**
 * The Linux control group, of version 1 or 2, that limits the process's CPU time. The JDK's own
 * reader would set up the file system and the network before the program can.
 */
final class ControlGroup {
  private static final long MICROSECOND = 1_000;

  /** The group's folder and those above it, as far as they are mounted. */
  private final List<File> folders = new ArrayList<>();

  private final boolean unified;
  private final int allowedCpus;

  private ControlGroup(File mountPoint, String path, boolean unified, int allowedCpus) {
    this.allowedCpus = allowedCpus;
    this.unified = unified;
    File folder = mountPoint;
    folders.add(folder);
    for (String name : parts(path, "/")) {
      folder = new File(folder, name);
      folders.add(folder);
    }
  }

  /** The group of this process, in the file system at {@code root}. Null if it has none. */
  static @Nullable ControlGroup find(File root) {
    String unifiedPath = null;
    // A line is ID:CONTROLLERS:PATH, with no controllers for version 2.
    for (String line : parts(read(new File(root, "proc/self/cgroup")), "\n")) {
      int first = line.indexOf(':');
      int second = line.indexOf(':', first + 1);
      if (second == first + 1) {
        unifiedPath = line.substring(second + 1);
      } else if (second > 0 && parts(line.substring(first + 1, second), ",").contains("cpu")) {
        return mounted(root, line.substring(second + 1), false);
      }
    }
    return unifiedPath == null ? null : mounted(root, unifiedPath, true);
  }

  /**
   * The tightest limit of the group and those above it, as it is now. Null if there is none that
   * the process could exceed.
   */
  @Nullable CpuLimit limit() {
    CpuLimit tightest = null;
    for (File folder : folders) {
      CpuLimit limit = limitOf(folder);
      if (limit != null && (tightest == null || limit.cores() < tightest.cores())) {
        tightest = limit;
      }
    }
    return tightest != null && tightest.cores() < allowedCpus ? tightest : null;
  }

  private static @Nullable ControlGroup mounted(File root, String path, boolean unified) {
    // A line is ID PARENT DEVICE ROOT MOUNT-POINT OPTIONS... - TYPE SOURCE SUPER-OPTIONS.
    for (String line : parts(read(new File(root, "proc/self/mountinfo")), "\n")) {
      List<String> fields = parts(line, " ");
      int dash = fields.indexOf("-");
      if (dash < 5 || fields.size() < dash + 4) {
        continue;
      }
      boolean controlsCpu =
          unified
              ? fields.get(dash + 1).equals("cgroup2")
              : fields.get(dash + 1).equals("cgroup")
                  && parts(Lists.last(fields), ",").contains("cpu");
      if (controlsCpu) {
        // A container often has only its own part of the tree mounted.
        String mounted = fields.get(3);
        String inside = path.startsWith(mounted) ? path.substring(mounted.length()) : "";
        return new ControlGroup(new File(root, fields.get(4)), inside, unified, allowedCpus(root));
      }
    }
    return null;
  }

  /** Not the JVM's count of processors, which the limit itself lowers. */
  private static int allowedCpus(File root) {
    int cpus = 0;
    for (String line : parts(read(new File(root, "proc/self/status")), "\n")) {
      if (line.startsWith("Cpus_allowed:")) {
        for (int i = line.indexOf(':'); i < line.length(); i++) {
          cpus += Integer.bitCount(Math.max(Character.digit(line.charAt(i), 16), 0));
        }
      }
    }
    return cpus > 0 ? cpus : Integer.MAX_VALUE;
  }

  private @Nullable CpuLimit limitOf(File folder) {
    String text =
        unified
            ? read(new File(folder, "cpu.max"))
            : read(new File(folder, "cpu.cfs_quota_us"))
                + " "
                + read(new File(folder, "cpu.cfs_period_us"));
    List<String> numbers = parts(text, " \n");
    if (numbers.size() != 2 || numbers.get(0).equals("max")) {
      return null;
    }
    try {
      long quota = Long.parseLong(numbers.get(0));
      long period = Long.parseLong(numbers.get(1));
      return quota > 0 && period > 0
          ? new CpuLimit(quota * MICROSECOND, period * MICROSECOND)
          : null;
    } catch (NumberFormatException unknownFormat) {
      return null;
    }
  }

  /** A file that cannot be read counts as empty. */
  private static String read(File file) {
    if (!file.canRead()) {
      return "";
    }
    try (InputStream in = new FileInputStream(file)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  private static List<String> parts(String text, String separators) {
    List<String> parts = new ArrayList<>();
    for (StringTokenizer tokens = new StringTokenizer(text, separators); tokens.hasMoreTokens(); ) {
      parts.add(tokens.nextToken());
    }
    return parts;
  }
}
