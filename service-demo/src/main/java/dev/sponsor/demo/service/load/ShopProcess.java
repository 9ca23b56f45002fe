package dev.sponsor.demo.service.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sponsor.demo.service.Shop;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The shop in a JVM of its own. The process that starts it is its load generator. */
public final class ShopProcess implements AutoCloseable {
  /** Several shops may be starting on the same two cores. */
  private static final int START_SECONDS = 180;

  private static final int STOP_SECONDS = 10;

  private final Path scratch;
  private final Process process;
  private final CompletableFuture<String> announced = new CompletableFuture<>();
  private int port;
  private int logLinesTaken;

  /** Starts the JVM, and does not wait for the shop. */
  ShopProcess(Jdk jdk, Server server, List<String> jvmArguments) throws IOException {
    scratch = Files.createTempDirectory("shop");
    List<String> command = new ArrayList<>();
    command.add(jdk.java());
    command.addAll(List.of("-Xms1g", "-Xmx1g", "-Djava.io.tmpdir=" + scratch));
    // Netty loads its native transport.
    command.add("--enable-native-access=ALL-UNNAMED");
    command.addAll(jvmArguments);
    command.addAll(List.of("-cp", classPath(), Shop.class.getName()));
    command.add("--spring.profiles.active=" + server.profile());
    // As arguments, these outrank a SERVER_ADDRESS or SERVER_PORT in the environment.
    command.addAll(List.of("--server.address=127.0.0.1", "--server.port=0"));
    process = new ProcessBuilder(command).redirectError(scratch.resolve("log").toFile()).start();
    Thread.ofPlatform().daemon().start(this::readOutput);
  }

  /** Starts the shop and returns when it has served one checkout. */
  public static ShopProcess start(Jdk jdk, Server server, List<String> jvmArguments)
      throws IOException {
    ShopProcess shop = new ShopProcess(jdk, server, jvmArguments);
    try {
      shop.awaitReady();
      return shop;
    } catch (IOException e) {
      try (shop) {
        throw e;
      }
    }
  }

  /** Returns a temporary copy of the shop's configuration file for the agent. */
  public static Path rules() throws IOException {
    Path file = Files.createTempFile("service", ".properties");
    file.toFile().deleteOnExit();
    return Files.write(file, resource("service.properties"));
  }

  // The build lists the libraries, so the shop is the same whatever class path its runner has.
  private static String classPath() throws IOException {
    String home = Shop.class.getProtectionDomain().getCodeSource().getLocation().toString();
    String libraries = new String(resource("libraries.txt"), UTF_8).strip();
    return Path.of(URI.create(home)) + File.pathSeparator + libraries;
  }

  private static byte[] resource(String name) throws IOException {
    try (InputStream resource = ShopProcess.class.getResourceAsStream(name)) {
      if (resource == null) {
        throw new IOException(name + " is missing; build it with mvn -DskipTests package");
      }
      return resource.readAllBytes();
    }
  }

  /** Waits until the shop has served one checkout. */
  void awaitReady() throws IOException {
    String line = announced.completeOnTimeout("", START_SECONDS, TimeUnit.SECONDS).join();
    try {
      if (line.isEmpty()) {
        throw new IOException("it announced no port");
      }
      port = Integer.parseInt(line);
      try (ShopClient client = new ShopClient(port)) {
        client.send(Workload.POOL.urgentRequest(0));
      }
    } catch (IOException e) {
      throw new IOException("the shop did not start:\n" + String.join("\n", takeLog()), e);
    }
  }

  // Spring's log and flags such as -Xlog write to standard output too, before the port and after
  // it.
  private void readOutput() {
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

  /** Returns what the shop's JVM has written to standard error since the last call. */
  public List<String> takeLog() throws IOException {
    List<String> all =
        new String(Files.readAllBytes(scratch.resolve("log")), UTF_8).lines().toList();
    List<String> fresh = all.subList(logLinesTaken, all.size());
    logLinesTaken = all.size();
    return fresh;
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
