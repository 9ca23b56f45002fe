package dev.sponsor.agent.options;

import dev.sponsor.model.Glob;
import java.io.File;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Reads each kind of value, or says what is wrong with it. */
final class ValueParser {
  // Deadlines are kept as nanoseconds in a long; a year leaves room to add them up.
  private static final double LONGEST_NANOS = 365 * 24 * 3600e9;

  // With more than half, starved priorities would be ahead of the urgent ones.
  private static final int LARGEST_PERCENTAGE = 50;

  private static final List<String> UNITS = List.of("s", "ms", "us", "m", "h");
  private static final double[] UNIT_NANOS = {1e9, 1e6, 1e3, 60e9, 3600e9};

  private ValueParser() {}

  /** One of {@code words}, in any case. */
  static String word(Option option, List<String> words) throws OptionException {
    String typed = OptionText.lowerCase(option.value());
    if (words.contains(typed)) {
      return typed;
    }
    if (typed.isEmpty()) {
      throw option.mistake("the value is missing; give one of " + String.join(", ", words));
    }
    String nearest =
        "the nearest value is " + OptionText.quote(SpellingSuggester.nearest(typed, words));
    throw option.mistake(
        words.size() == 1 ? nearest : nearest + " (of " + String.join(", ", words) + ")");
  }

  /** The constant with that name, in any case. */
  static <E extends Enum<E>> E constant(Option option, E[] constants) throws OptionException {
    List<String> words = new ArrayList<>();
    for (E constant : constants) {
      words.add(OptionText.lowerCase(constant.name()));
    }
    return constants[words.indexOf(word(option, words))];
  }

  static boolean onOrOff(Option option) throws OptionException {
    String word = word(option, List.of("on", "off", "true", "false"));
    return word.equals("on") || word.equals("true");
  }

  static int priority(Option option) throws OptionException {
    String text = option.value();
    boolean negative = text.startsWith("-");
    double number = number(negative ? text.substring(1) : text);
    if (!negative && number <= Thread.MAX_PRIORITY && number == Math.rint(number)) {
      return (int) number;
    }
    String problem = "a priority is a whole number from 1 to 10, or 0 for stayed";
    if (option.value().indexOf('#') >= 0) {
      throw option.mistake(problem + "; a comment needs a line of its own");
    } else if (option.value().indexOf('=') >= 0) {
      throw option.mistake(problem + "; put a comma between options, or a line break in a file");
    } else if (Double.isNaN(number)) {
      throw option.mistake(problem);
    }
    long nearest = negative ? 0 : Math.min(Math.round(number), Thread.MAX_PRIORITY);
    throw option.mistake(problem + "; the nearest is " + nearest);
  }

  /** A number and a unit. Only zero needs no unit. */
  static Duration duration(Option option) throws OptionException {
    String text = OptionText.lowerCase(option.value());
    String digits = leadingNumber(text);
    String unit = OptionText.trim(text.substring(digits.length()));
    double number = number(digits);
    if (number == 0 && unit.isEmpty()) {
      return Duration.ZERO;
    }
    String problem = "a duration is a number and one of us, ms, s, m, h";
    if (Double.isNaN(number) || (!unit.isEmpty() && !Character.isLetter(unit.charAt(0)))) {
      throw option.mistake(problem + ", such as 1.5s");
    }
    if (!UNITS.contains(unit)) {
      throw option.mistake(
          problem + "; the nearest is " + OptionText.quote(digits + nearestUnit(unit)));
    }
    double nanos = number * UNIT_NANOS[UNITS.indexOf(unit)];
    if (nanos > LONGEST_NANOS) {
      throw option.mistake("the longest duration is a year, 8760h");
    }
    return Duration.ofNanos(Math.round(nanos));
  }

  static Duration positiveDuration(Option option) throws OptionException {
    Duration duration = duration(option);
    if (duration.isZero()) {
      throw option.mistake("the duration must be more than zero, such as 1ms");
    }
    return duration;
  }

  /** A percentage, as a share from 0 to 1. The sign is needed: 0.5 could mean either. */
  static double share(Option option) throws OptionException {
    String text = option.value();
    String digits = leadingNumber(text);
    String sign = OptionText.trim(text.substring(digits.length()));
    double percentage = number(digits);
    if (percentage <= LARGEST_PERCENTAGE
        && (sign.equals("%") || (percentage == 0 && sign.isEmpty()))) {
      return percentage / 100;
    }
    throw option.mistake(
        "expected a percentage from 0% to " + LARGEST_PERCENTAGE + "%, such as 5% or 2.5%");
  }

  /** Colon-separated class globs; none if the value is empty. */
  static List<Glob> classGlobs(Option option) throws OptionException {
    List<Glob> globs = new ArrayList<>();
    for (String piece : OptionText.split(option.value(), ':')) {
      if (!piece.isEmpty()) {
        globs.add(classGlob(option, piece));
      }
    }
    return List.copyOf(globs);
  }

  /** Refuses a glob that no class could match, which would otherwise do nothing in silence. */
  static Glob classGlob(Option option, String text) throws OptionException {
    if (text.isEmpty()) {
      throw option.mistake("the class is missing; * matches any");
    }
    if (text.indexOf('/') >= 0 || text.endsWith(".")) {
      String dotted = text.replace('/', '.');
      throw option.mistake(
          "no class has such a name; the nearest glob is "
              + OptionText.quote(dotted.endsWith(".") ? dotted + "*" : dotted));
    }
    requireName(option, text, ".", "a class glob; write them as in com.acme.*:org.example.Main");
    return new Glob(text);
  }

  /** Allows what Java allows in a name, wildcards, Kotlin's hyphen and {@code punctuation}. */
  static void requireName(Option option, String text, String punctuation, String what)
      throws OptionException {
    int at = 0;
    while (at < text.length()) {
      int letter = text.codePointAt(at);
      if (!Character.isJavaIdentifierPart(letter)
          && "*?-".indexOf(letter) < 0
          && punctuation.indexOf(letter) < 0) {
        throw option.mistake(
            OptionText.quote(Character.toString(letter)) + " cannot be part of " + what);
      }
      at += Character.charCount(letter);
    }
  }

  /** The path made absolute, so that it means the same to another JVM. */
  static File path(Option option) throws OptionException {
    // A Path would fix the default file system, which the program may yet choose.
    if (option.value().indexOf(0) >= 0) {
      throw option.mistake("not a path: it has a NUL character");
    }
    return new File(option.value()).getAbsoluteFile();
  }

  private static String nearestUnit(String unit) {
    if (unit.startsWith("mil") || unit.startsWith("ms")) {
      return "ms";
    }
    if (unit.startsWith("mic")) {
      return "us";
    }
    String initial = unit.isEmpty() ? "s" : unit.substring(0, 1);
    return UNITS.contains(initial) ? initial : SpellingSuggester.nearest(unit, UNITS);
  }

  private static String leadingNumber(String text) {
    int end = 0;
    while (end < text.length() && "0123456789.".indexOf(text.charAt(end)) >= 0) {
      end++;
    }
    return text.substring(0, end);
  }

  /** Digits with at most one point, or else NaN, which fails every comparison. */
  private static double number(String text) {
    if (text.isEmpty()
        || text.equals(".")
        || !leadingNumber(text).equals(text)
        || text.indexOf('.') != text.lastIndexOf('.')) {
      return Double.NaN;
    }
    return Double.parseDouble(text);
  }
}
