package dev.sponsor.report;

import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes maps, lists, strings, numbers and booleans as indented JSON. */
public final class Json {
  private static final char LINE_SEPARATOR = 0x2028;
  private static final char PARAGRAPH_SEPARATOR = 0x2029;

  private final StringBuilder out = new StringBuilder();

  private Json() {}

  /** The text of a document, which can be encoded as UTF-8 whatever its strings hold. */
  public static String write(Map<?, ?> document) {
    Json json = new Json();
    json.value(document, "\n");
    return json.out.append('\n').toString();
  }

  private void value(@Nullable Object value, String newLine) {
    if (value instanceof Map<?, ?> map) {
      object(map, newLine);
    } else if (value instanceof List<?> list) {
      array(list, newLine);
    } else if (value instanceof String text) {
      string(text);
    } else if (value == null || value instanceof Number || value instanceof Boolean) {
      out.append(value);
    } else {
      throw new IllegalArgumentException("no JSON form for " + value.getClass());
    }
  }

  private void object(Map<?, ?> map, String newLine) {
    // A timeline has thousands of spans: one line each keeps the file short enough to read.
    boolean oneLine = isFlat(map.values());
    String inner = newLine + "  ";
    String before = oneLine ? "" : inner;
    out.append('{');
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      out.append(before);
      string(String.valueOf(entry.getKey()));
      out.append(": ");
      value(entry.getValue(), inner);
      before = oneLine ? ", " : "," + inner;
    }
    out.append(oneLine ? "" : newLine).append('}');
  }

  private void array(List<?> list, String newLine) {
    String inner = newLine + "  ";
    String before = inner;
    out.append('[');
    for (Object element : list) {
      out.append(before);
      value(element, inner);
      before = "," + inner;
    }
    out.append(list.isEmpty() ? "" : newLine).append(']');
  }

  private static boolean isFlat(Collection<?> values) {
    for (Object value : values) {
      if (value instanceof Map || value instanceof List) {
        return false;
      }
    }
    return true;
  }

  private void string(String text) {
    out.append('"');
    int at = 0;
    while (at < text.length()) {
      int letter = text.codePointAt(at);
      at += Character.charCount(letter);
      if (letter == '"' || letter == '\\') {
        out.append('\\').append((char) letter);
      } else if (needsEscape(letter)) {
        out.append("\\u").append(HexFormat.of().toHexDigits((char) letter));
      } else {
        out.appendCodePoint(letter);
      }
    }
    out.append('"');
  }

  private static boolean needsEscape(int letter) {
    // A surrogate that codePointAt returns has no partner, and UTF-8 cannot encode it.
    return Character.isISOControl(letter)
        || Character.getType(letter) == Character.SURROGATE
        || letter == LINE_SEPARATOR
        || letter == PARAGRAPH_SEPARATOR;
  }
}
