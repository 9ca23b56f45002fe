package dev.sponsor.jdk;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;

/**
 * Writes the agent's messages to the process's standard error.
 *
 * <p>It goes around {@code System.err}: a hung thread may hold that stream's lock, and a program
 * may have routed it into a logger that is part of the hang.
 */
public final class StandardError {
  private static final FileOutputStream OUT = new FileOutputStream(FileDescriptor.err);
  private static final Charset CHARSET = charset();

  private StandardError() {}

  /** Writes one message in one piece. Each line stays one line, whatever text it quotes. */
  public static void print(String headline, String... details) {
    StringBuilder message = new StringBuilder("[sponsor] ");
    appendLine(message, headline);
    for (String detail : details) {
      appendLine(message.append("  "), detail);
    }
    try {
      OUT.write(message.toString().getBytes(CHARSET));
    } catch (IOException ignored) {
      // Standard error is closed, so there is nobody to tell.
    }
  }

  private static void appendLine(StringBuilder message, String line) {
    message.append(printable(line)).append(System.lineSeparator());
  }

  /** The text as one line, which cannot command a terminal. */
  public static String printable(String line) {
    StringBuilder message = new StringBuilder();
    for (int i = 0; i < line.length(); i++) {
      char letter = line.charAt(i);
      if (Character.isISOControl(letter) || letter == 0x2028 || letter == 0x2029) {
        message.append("\\u").append(Integer.toHexString(0x10000 | letter), 1, 5);
      } else {
        message.append(letter);
      }
    }
    return message.toString();
  }

  /** That of {@code System.err}. Older releases set their property only for a terminal. */
  private static Charset charset() {
    String name = System.getProperty("stderr.encoding", System.getProperty("sun.stderr.encoding"));
    try {
      return name == null ? Charset.defaultCharset() : Charset.forName(name);
    } catch (IllegalArgumentException unknown) {
      return Charset.defaultCharset();
    }
  }
}
