package dev.sponsor.agent.options;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.HashMap;
import java.util.Map;

/**
 * Reads the environment variables. {@code System.getenv} also initialises the launching of
 * processes, after which {@code main} could no longer set {@code jdk.lang.Process.launchMechanism}.
 */
final class Environment {
  private Environment() {}

  static Map<String, String> read() {
    try (InputStream in = new FileInputStream("/proc/self/environ")) {
      Charset charset = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
      return parse(new String(in.readAllBytes(), charset));
    } catch (IOException | IllegalArgumentException notLinuxOrNoSuchCharset) {
      return System.getenv();
    }
  }

  /** Where a name comes twice the first counts, as for {@code System.getenv}. */
  private static Map<String, String> parse(String block) {
    Map<String, String> variables = new HashMap<>();
    for (String entry : block.split("\0", -1)) {
      int equals = entry.indexOf('=');
      if (equals > 0) {
        variables.putIfAbsent(entry.substring(0, equals), entry.substring(equals + 1));
      }
    }
    return variables;
  }
}
