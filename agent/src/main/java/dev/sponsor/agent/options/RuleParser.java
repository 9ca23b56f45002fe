package dev.sponsor.agent.options;

import dev.sponsor.model.Glob;
import dev.sponsor.model.MethodGlob;
import dev.sponsor.model.Rule;
import java.util.List;

/** Reads the options that are rules. */
final class RuleParser {
  private static final List<String> ORDERS = List.of("priority");

  private RuleParser() {}

  /** Takes an option whose key {@link OptionKeys#check} has passed, and which is not plain. */
  static Rule parse(Option option) throws OptionException {
    String key = option.key();
    String subject = OptionKeys.subject(key);
    return switch (OptionKeys.firstWord(key)) {
      case "thread" ->
          new Rule.ThreadPriority(key, new Glob(subject), ValueParser.priority(option));
      case "method" ->
          new Rule.MethodPriority(key, method(option, subject), ValueParser.priority(option));
      case "request" ->
          new Rule.RequestPriority(key, path(option, subject), ValueParser.priority(option));
      case "producers" -> producers(option, subject);
      case "resource" -> resource(option);
      case "pool" -> {
        ValueParser.word(option, ORDERS);
        yield new Rule.PoolOrder(key, new Glob(subject));
      }
      case "connections" -> {
        ValueParser.word(option, ORDERS);
        yield new Rule.ConnectionOrder(key, ValueParser.classGlob(option, subject));
      }
      default -> throw new IllegalArgumentException("not a rule: " + key);
    };
  }

  private static Glob path(Option option, String glob) throws OptionException {
    if (!glob.startsWith("/") && !glob.startsWith("*")) {
      int host = glob.indexOf("://");
      int slash = host >= 0 ? glob.indexOf('/', host + "://".length()) : glob.indexOf(" /") + 1;
      String path = slash > 0 ? glob.substring(slash) : host >= 0 ? "/" : "/" + glob;
      throw option.mistake(
          "expected a path, with no method or host; the nearest is "
              + OptionText.quote("request." + path));
    }
    if (glob.indexOf('{') >= 0 && glob.indexOf('}') > glob.indexOf('{')) {
      String any =
          glob.substring(0, glob.indexOf('{')) + "*" + glob.substring(glob.lastIndexOf('}') + 1);
      throw option.mistake(
          "a path has a glob in place of a variable; the nearest is "
              + OptionText.quote("request." + any));
    }
    return new Glob(glob);
  }

  private static Rule producers(Option option, String method) throws OptionException {
    if (option.value().isEmpty()) {
      throw option.mistake("expected a glob for the names of the producing threads");
    }
    return new Rule.Producers(option.key(), method(option, method), new Glob(option.value()));
  }

  private static Rule resource(Option option) throws OptionException {
    List<String> pair = OptionText.split(option.value(), ':');
    if (pair.size() != 2) {
      throw option.mistake("expected two methods, as in com.acme.Pool#take:com.acme.Pool#give");
    }
    return new Rule.ResourcePair(
        option.key(), method(option, pair.get(0)), method(option, pair.get(1)));
  }

  private static MethodGlob method(Option option, String text) throws OptionException {
    List<String> parts = OptionText.split(text, '#');
    if (parts.size() != 2 || parts.get(1).isEmpty()) {
      throw option.mistake(
          "expected CLASS#METHOD; the nearest is " + OptionText.quote(nearest(text)));
    }
    String name = parts.get(1);
    ValueParser.requireName(option, name, "<>", "a method glob; give the name without parameters");
    return new MethodGlob(ValueParser.classGlob(option, parts.get(0)), new Glob(name));
  }

  private static String nearest(String text) {
    int hash = text.indexOf('#');
    if (hash >= 0) {
      return text.substring(0, hash) + "#*";
    }
    if (text.contains("::")) {
      return text.replace("::", "#");
    }
    // By convention only a method's name starts in lower case after the last dot.
    int dot = text.lastIndexOf('.');
    if (dot > 0 && dot + 1 < text.length() && Character.isLowerCase(text.charAt(dot + 1))) {
      return text.substring(0, dot) + "#" + text.substring(dot + 1);
    }
    return text + "#*";
  }
}
