package dev.sponsor.agent.options;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;

/**
 * Reads the configuration file.
 *
 * <p>{@link java.util.Properties} will not do. It forgets the order of rules and the line of a
 * mistake, ends a key at the space or colon in a thread's name, and drops the backslashes of a
 * Windows path. What {@code Properties.store} writes is still read correctly.
 */
final class ConfigFile {
  // Some twenty thousand rules: anything larger is another file, named by mistake.
  private static final int LARGEST_BYTES = 1 << 20;

  private static final char UNDECODABLE = 0xFFFD;
  private static final String ESCAPED = "\\:=#! ";
  private static final int UNICODE_ESCAPE_LENGTH = 6;
  // Word processors and chat programs curl them.
  private static final String OPENING_QUOTES = "\"'\u201c\u2018";
  private static final String CLOSING_QUOTES = "\"'\u201d\u2019";

  private ConfigFile() {}

  /** Reads the file that {@code config} names. */
  static OptionSource read(Option config) throws OptionException {
    byte[] bytes = bytes(config);
    String text = new String(bytes, charset(bytes));
    List<String> lines = OptionText.split(text.replace("\r\n", "\n").replace('\r', '\n'), '\n');
    OptionSource source = new OptionSource();
    int next = 0;
    while (next < lines.size()) {
      String first = lines.get(next);
      next++;
      if (first.isEmpty() || first.startsWith("#") || first.startsWith("!")) {
        continue;
      }
      String origin = config.value() + " line " + next;
      StringBuilder line = new StringBuilder(first);
      while (isEscaped(line, line.length()) && next < lines.size()) {
        line.setLength(line.length() - 1);
        line.append(lines.get(next));
        next++;
      }
      addLine(source, line.toString(), origin);
    }
    return source;
  }

  private static byte[] bytes(Option config) throws OptionException {
    File path = ValueParser.path(config);
    try (InputStream in = new FileInputStream(path)) {
      byte[] bytes = in.readNBytes(LARGEST_BYTES + 1);
      if (bytes.length > LARGEST_BYTES) {
        throw config.mistake(path + " is larger than 1 MiB, the limit for a configuration file");
      }
      return bytes;
    } catch (IOException e) {
      throw config.mistake("cannot read " + e.getMessage());
    }
  }

  /** Goes by the byte-order mark, or else by the zero bytes of a first letter that is ASCII. */
  private static Charset charset(byte[] bytes) {
    if (bytes.length < 2) {
      return StandardCharsets.UTF_8;
    }
    boolean wide = bytes.length >= 4;
    if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
      return wide && bytes[1] == 0 ? Charset.forName("UTF-32BE") : StandardCharsets.UTF_16BE;
    }
    if (bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE)) {
      return wide && bytes[2] == 0 && bytes[3] == 0
          ? Charset.forName("UTF-32LE")
          : StandardCharsets.UTF_16LE;
    }
    return StandardCharsets.UTF_8;
  }

  private static void addLine(OptionSource source, String line, String origin)
      throws OptionException {
    if (line.indexOf(UNDECODABLE) >= 0 || line.indexOf(0) >= 0) {
      // A legacy code page cannot be told from another, and a wrong guess would match no thread.
      throw new OptionException(
          "bad option (" + origin + "): the line is not UTF-8 text; save the file as UTF-8");
    }
    int separator = separator(line);
    if (separator < 0) {
      throw OptionSource.withoutValue(line, origin);
    }
    String key = unescape(line.substring(0, separator));
    String written = line.substring(separator + 1);
    String value = unescape(written);
    String bare = unescape(withoutQuotesOrComment(written));
    // A value that is valid as it stands keeps its quotes and its "#".
    Option option = source.add(key, isValid(key, value, origin) ? value : bare, origin);
    if (option.key().equals(OptionKeys.CONFIG)) {
      throw option.mistake("a configuration file cannot name another");
    }
  }

  private static boolean isValid(String key, String value, String origin) {
    try {
      OptionSource alone = new OptionSource();
      alone.add(key, value, origin);
      new SettingsBuilder().overlay(alone);
      return true;
    } catch (OptionException e) {
      return false;
    }
  }

  /** A comment begins with a {@code #} that follows a space or the closing quote. */
  private static String withoutQuotesOrComment(String written) {
    String text = OptionText.trim(written);
    int style = text.isEmpty() ? -1 : OPENING_QUOTES.indexOf(text.charAt(0));
    int close = style < 0 ? -1 : text.indexOf(CLOSING_QUOTES.charAt(style), 1);
    if (close > 0) {
      String rest = OptionText.trim(text.substring(close + 1));
      return rest.isEmpty() || rest.startsWith("#") ? text.substring(1, close) : text;
    }
    for (int at = 0; at < text.length(); at++) {
      if (text.charAt(at) == '#' && (at == 0 || OptionText.isBlank(text.charAt(at - 1)))) {
        return text.substring(0, at);
      }
    }
    return text;
  }

  /** Where the key ends. A rule's key may hold colons and spaces, so there {@code =} goes first. */
  private static int separator(String line) {
    int colon = indexOfUnescaped(line, ':');
    if (colon >= 0
        && OptionKeys.PLAIN.contains(
            OptionText.lowerCase(OptionText.trim(line.substring(0, colon))))) {
      return colon;
    }
    int equals = indexOfUnescaped(line, '=');
    return equals >= 0 ? equals : colon;
  }

  private static int indexOfUnescaped(String line, char wanted) {
    int at = line.indexOf(wanted);
    while (at >= 0 && isEscaped(line, at)) {
      at = line.indexOf(wanted, at + 1);
    }
    return at;
  }

  private static boolean isEscaped(CharSequence line, int at) {
    int start = at;
    while (start > 0 && line.charAt(start - 1) == '\\') {
      start--;
    }
    return (at - start) % 2 == 1;
  }

  /** Undoes escapes, unless some backslash starts none: then it is a path, and all are kept. */
  private static String unescape(String text) {
    StringBuilder plain = new StringBuilder();
    int at = 0;
    while (at < text.length()) {
      if (text.charAt(at) != '\\') {
        plain.append(text.charAt(at));
        at++;
      } else if (at + 1 < text.length() && ESCAPED.indexOf(text.charAt(at + 1)) >= 0) {
        plain.append(text.charAt(at + 1));
        at += 2;
      } else if (isUnicodeEscape(text, at)) {
        plain.append((char) HexFormat.fromHexDigits(text, at + 2, at + UNICODE_ESCAPE_LENGTH));
        at += UNICODE_ESCAPE_LENGTH;
      } else {
        return text;
      }
    }
    return plain.toString();
  }

  private static boolean isUnicodeEscape(String text, int at) {
    if (at + UNICODE_ESCAPE_LENGTH > text.length() || text.charAt(at + 1) != 'u') {
      return false;
    }
    for (int i = at + 2; i < at + UNICODE_ESCAPE_LENGTH; i++) {
      if (!HexFormat.isHexDigit(text.charAt(i))) {
        return false;
      }
    }
    return true;
  }
}
