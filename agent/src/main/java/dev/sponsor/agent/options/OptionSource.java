package dev.sponsor.agent.options;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The options from one place, in the order given. Each key is valid and appears once. */
final class OptionSource {
  private static final String PROPERTY_PREFIX = "sponsor.";

  private final Map<String, Option> options = new LinkedHashMap<>();

  /** Reads {@code key=value,...}, where a backslash before a comma makes it part of the text. */
  static OptionSource ofArgument(@Nullable String argument) throws OptionException {
    OptionSource source = new OptionSource();
    String text = argument == null ? "" : argument;
    int start = 0;
    for (int end = 0; end <= text.length(); end++) {
      if (end == text.length() || (text.charAt(end) == ',' && !text.startsWith("\\", end - 1))) {
        source.addArgument(OptionText.trim(text.substring(start, end)).replace("\\,", ","));
        start = end + 1;
      }
    }
    return source;
  }

  /** Reads every {@code sponsor.*} property, so that a misspelt one is refused. */
  static OptionSource ofProperties(Properties properties) throws OptionException {
    OptionSource source = new OptionSource();
    for (String name : properties.stringPropertyNames()) {
      if (name.startsWith(PROPERTY_PREFIX)) {
        String key = name.substring(PROPERTY_PREFIX.length());
        Option option = source.add(key, properties.getProperty(name, ""), "-D" + name);
        if (!OptionKeys.PLAIN.contains(option.key())) {
          // The first matching rule wins, and properties have no order.
          throw option.mistake("a rule goes in the agent's argument or the configuration file");
        }
      }
    }
    return source;
  }

  /**
   * Reads only the variables of valid keys. The environment is shared with other software:
   * Kubernetes, for one, sets {@code SPONSOR_PORT} when a service is called sponsor.
   */
  static OptionSource ofEnvironment(Map<String, String> environment) throws OptionException {
    OptionSource source = new OptionSource();
    for (String key : OptionKeys.PLAIN) {
      String name = "SPONSOR_" + key.toUpperCase(Locale.ROOT).replace('-', '_');
      String value = environment.get(name);
      if (value != null && !OptionText.trim(value).isEmpty()) {
        source.add(key, value, name);
      }
    }
    return source;
  }

  /** Adds an option. A key may be repeated only with the same value. */
  Option add(String key, String value, String origin) throws OptionException {
    Option option =
        new Option(OptionKeys.check(OptionText.trim(key), origin), OptionText.trim(value), origin);
    Option earlier = options.putIfAbsent(option.key(), option);
    if (earlier != null && !earlier.value().equals(option.value())) {
      throw option.mistake(
          "the key already has the value "
              + OptionText.quote(earlier.value())
              + " ("
              + earlier.origin()
              + "); keep one of them");
    }
    return option;
  }

  @Nullable Option get(String key) {
    return options.get(key);
  }

  Collection<Option> options() {
    return options.values();
  }

  /** Gives a key this value, whether or not it had one. */
  void replace(Option option) {
    options.put(option.key(), option);
  }

  /** The text that {@link #ofArgument} reads back as these options. */
  String toArgument() {
    List<String> pieces = new ArrayList<>();
    for (Option option : options.values()) {
      pieces.add((option.key() + "=" + option.value()).replace(",", "\\,"));
    }
    return String.join(",", pieces);
  }

  private void addArgument(String piece) throws OptionException {
    String origin = "agent argument";
    int equals = piece.indexOf('=');
    if (equals >= 0) {
      add(piece.substring(0, equals), piece.substring(equals + 1), origin);
    } else if (!piece.isEmpty()) {
      throw withoutValue(piece, origin);
    }
  }

  /** The error for text that has no {@code =}. */
  static OptionException withoutValue(String text, String origin) {
    return new OptionException(
        "bad option "
            + OptionText.quote(text)
            + " ("
            + origin
            + "): expected key=value"
            + OptionKeys.hintForBareWord(text));
  }
}
