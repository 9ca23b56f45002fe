package dev.sponsor.agent.options;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Small operations on what the user typed. */
final class OptionText {
  // Room for any real path, yet a binary file given as the configuration does not flood the log.
  private static final int LONGEST_QUOTE = 300;

  private static final char BYTE_ORDER_MARK = 0xFEFF;
  private static final char ZERO_WIDTH_SPACE = 0x200B;
  private static final char DOS_END_OF_FILE = 0x1A;

  private OptionText() {}

  /** Removes spaces from both ends, including the invisible ones that pasting brings along. */
  static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) {
      start++;
    }
    while (end > start && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  static boolean isBlank(char letter) {
    return Character.isWhitespace(letter)
        || Character.isSpaceChar(letter)
        || letter == BYTE_ORDER_MARK
        || letter == ZERO_WIDTH_SPACE
        || letter == DOS_END_OF_FILE;
  }

  static String lowerCase(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  /** The trimmed pieces between separators, empty ones included. */
  static List<String> split(String text, char separator) {
    List<String> pieces = new ArrayList<>();
    int start = 0;
    for (int end = text.indexOf(separator); end >= 0; end = text.indexOf(separator, start)) {
      pieces.add(trim(text.substring(start, end)));
      start = end + 1;
    }
    pieces.add(trim(text.substring(start)));
    return pieces;
  }

  /** The text in quotes, cut short if it is very long. */
  static String quote(String text) {
    boolean fits = text.length() <= LONGEST_QUOTE;
    return '"' + (fits ? text : text.substring(0, LONGEST_QUOTE) + "...") + '"';
  }
}
