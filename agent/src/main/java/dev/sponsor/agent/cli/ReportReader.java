package dev.sponsor.agent.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.sponsor.report.Report;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads a JSON report into maps and lists, not into a {@link Report}: a later agent may add fields
 * and kinds of hazard without a new version, and those must reach the page.
 */
final class ReportReader {
  // Far above what the agent writes, and about what a browser can still draw.
  private static final int LARGEST_MIB = 32;

  // A report nests seven deep. The limit keeps the recursion here off the end of the stack.
  private static final int DEEPEST = 64;

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(DEEPEST).build())
          .build();

  private ReportReader() {}

  /** Returns a report that has everything that the page needs. */
  static Map<?, ?> read(Path path) throws CommandException {
    if (!(parse(path) instanceof Map<?, ?> report) || !Report.FORMAT.equals(report.get("format"))) {
      throw new CommandException(
          path + " is not a Sponsor report: it has no \"format\": \"" + Report.FORMAT + '"');
    }
    if (report.get("version") instanceof Number version
        && version.doubleValue() > Report.FORMAT_VERSION) {
      throw new CommandException(
          "%s is a version %s report, and this jar reads up to version %d; use a newer jar"
              .formatted(path, version, Report.FORMAT_VERSION));
    }
    ReportValidator.check(path, report);
    return report;
  }

  private static @Nullable Object parse(Path path) throws CommandException {
    byte[] bytes = bytes(path);
    try (JsonParser parser = JSON.createParser(bytes)) {
      try {
        if (parser.nextToken() == null) {
          throw new CommandException(path + " is empty");
        }
        Object document = value(parser);
        if (parser.nextToken() != null) {
          throw new CommandException(path + " is not a Sponsor report: it has several documents");
        }
        return document;
      } catch (JsonProcessingException e) {
        throw new CommandException(path + whatIsWrong(e, parser, bytes.length), e);
      }
    } catch (IOException e) {
      throw CommandException.of(path + " is not JSON", e);
    }
  }

  private static byte[] bytes(Path path) throws CommandException {
    int largest = LARGEST_MIB << 20;
    try (InputStream in = Files.newInputStream(path)) {
      byte[] bytes = in.readNBytes(largest + 1);
      if (bytes.length > largest) {
        throw new CommandException(
            path + " is larger than " + LARGEST_MIB + " MiB, the limit for a report");
      }
      return bytes;
    } catch (IOException e) {
      throw CommandException.of("cannot read " + path, e);
    }
  }

  private static String whatIsWrong(JsonProcessingException failure, JsonParser parser, int size) {
    JsonLocation stop = parser.currentLocation();
    // Jackson reports an end within a word, or after a comma, as an ordinary mistake.
    boolean endedInside = stop.getByteOffset() >= size && !parser.getParsingContext().inRoot();
    if (failure instanceof JsonEOFException || endedInside) {
      return " is truncated: it ends at line " + stop.getLineNr() + ", within the JSON";
    }
    if (parser.getParsingContext().getNestingDepth() > DEEPEST) {
      return " is not a Sponsor report: it nests more than " + DEEPEST + " deep";
    }
    return " is not JSON: see line " + stop.getLineNr() + ", column " + stop.getColumnNr();
  }

  private static @Nullable Object value(JsonParser parser) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> object(parser);
      case START_ARRAY -> array(parser);
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT -> parser.getNumberValue();
      case VALUE_NUMBER_FLOAT -> parser.getDecimalValue();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      default -> null;
    };
  }

  private static Map<String, @Nullable Object> object(JsonParser parser) throws IOException {
    Map<String, @Nullable Object> object = new LinkedHashMap<>();
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      String name = parser.currentName();
      parser.nextToken();
      object.put(name, value(parser));
    }
    return object;
  }

  private static List<@Nullable Object> array(JsonParser parser) throws IOException {
    List<@Nullable Object> array = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      array.add(value(parser));
    }
    return array;
  }
}
