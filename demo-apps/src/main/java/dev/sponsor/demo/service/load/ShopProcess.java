package dev.sponsor.demo.service.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.demo.service.Shop;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The shop in a JVM of its own. The process that starts it is its load generator. */
public final class ShopProcess implements AutoCloseable {
  private static final int START_SECONDS = 60;
  private static final int STOP_SECONDS = 10;

  private final Path scratch;
  private final Process process;
  private int port;

  /** What runs the shop's requests. */
  public enum Threads {
    /** Tomcat's pool of platform threads. */
    POOL,
    /** A virtual thread for each request. */
    VIRTUAL;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private ShopProcess(Threads threads, List<String> jvmArguments) throws IOException {
    scratch = Files.createTempDirectory("shop");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xms1g", "-Xmx1g", "-cp", System.getProperty("java.class.path")));
    command.addAll(jvmArguments);
    command.addAll(List.of(Shop.class.getName(), threads.toString(), scratch.toString()));
    process = new ProcessBuilder(command).redirectError(scratch.resolve("log").toFile()).start();
  }

  /** Starts the shop and returns when it has served one checkout. */
  public static ShopProcess start(Threads threads, List<String> jvmArguments) throws IOException {
    ShopProcess shop = new ShopProcess(threads, jvmArguments);
    try {
      shop.awaitFirstCheckout();
      return shop;
    } catch (IOException e) {
      try (shop) {
        throw new IOException("the shop did not start:\n" + String.join("\n", shop.log()), e);
      }
    }
  }

  /** Returns a temporary copy of the shop's configuration file for the agent. */
  public static Path rules() throws IOException {
    try (InputStream rules = ShopProcess.class.getResourceAsStream("service.properties")) {
      Path file = Files.createTempFile("service", ".properties");
      file.toFile().deleteOnExit();
      return Files.write(file, Objects.requireNonNull(rules).readAllBytes());
    }
  }

  private void awaitFirstCheckout() throws IOException {
    CompletableFuture<String> announced = new CompletableFuture<>();
    Thread.ofPlatform().daemon().start(() -> readOutput(announced));
    String line = announced.completeOnTimeout("", START_SECONDS, TimeUnit.SECONDS).join();
    if (line.isEmpty()) {
      throw new IOException("it announced no port");
    }
    port = Integer.parseInt(line);
    try (ShopClient client = new ShopClient(port)) {
      client.checkout(0);
    }
  }

  // JVM flags such as -Xlog write to standard output too, before the port and after it.
  private void readOutput(CompletableFuture<String> announced) {
    process
        .inputReader(UTF_8)
        .lines()
        .forEach(
            line -> {
              if (!(line.matches("\\d{1,5}") && announced.complete(line))) {
                System.err.println(line);
              }
            });
    announced.complete("");
  }

  int port() {
    return port;
  }

  /** Sends the load and returns what was measured. */
  public Outcome measure(Load load) throws IOException, InterruptedException {
    try {
      return LoadGenerator.run(port, load);
    } catch (IOException e) {
      throw new IOException("the shop stopped answering:\n" + String.join("\n", log()), e);
    }
  }

  /** Returns what the shop's JVM has written to standard error. */
  public List<String> log() throws IOException {
    return new String(Files.readAllBytes(scratch.resolve("log")), UTF_8).lines().toList();
  }

  /** Returns the first line of each hazard that the agent has reported. */
  public List<String> hazards() throws IOException {
    return log().stream().filter(line -> line.startsWith("[sponsor] hazard ")).toList();
  }

  @Override
  public void close() throws IOException {
    process.getOutputStream().close();
    process.onExit().completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS).join();
    if (process.isAlive()) {
      System.err.println("the shop did not stop in " + STOP_SECONDS + " s and was killed");
      process.destroyForcibly().onExit().join();
    }
    try (Stream<Path> files = Files.walk(scratch)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
