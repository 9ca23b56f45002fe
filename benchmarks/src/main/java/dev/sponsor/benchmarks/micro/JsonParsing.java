package dev.sponsor.benchmarks.micro;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Jackson reads a document of a hundred orders into records. */
public class JsonParsing extends WithPriorities {
  private final ObjectMapper mapper = new ObjectMapper();
  private byte[] document = {};

  /** One element of the document. */
  public record Order(long id, String customer, boolean paid, List<Line> lines) {}

  /** One line of an order. */
  public record Line(String product, int quantity, double price) {}

  /** Writes the document. */
  @Setup
  public void write() throws IOException {
    document = mapper.writeValueAsBytes(IntStream.range(0, 100).mapToObj(i -> order(i)).toList());
  }

  /** Parses the document. */
  @Benchmark
  public Order[] parse() throws IOException {
    return mapper.readValue(document, Order[].class);
  }

  private static Order order(int id) {
    List<Line> lines =
        IntStream.rangeClosed(1, 1 + id % 5)
            .mapToObj(line -> new Line("product \"" + id * line + "\"", line, id + line / 4.0))
            .toList();
    return new Order(1_000_003L * id, "customer " + id, id % 2 == 0, lines);
  }
}
