package dev.sponsor.demo.service.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/**
 * One kept-alive connection to the shop, for one thread. The JDK's HTTP clients retry some failures
 * in silence and spend CPU that the shop needs, so this speaks the little HTTP it takes itself.
 */
final class ShopClient implements AutoCloseable {
  /** Longer than HikariCP's 30 s, so that a pool time-out is seen as the shop's own error. */
  private static final int TIMEOUT_MILLIS = 35_000;

  private final Socket socket;
  private final InputStream input;

  /** What the shop's JVM says about itself. */
  record Status(long compileMillis, long heapBytes, int threads) {}

  ShopClient(int port) throws IOException {
    socket = new Socket(InetAddress.ofLiteral("127.0.0.1"), port);
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(TIMEOUT_MILLIS);
    input = new BufferedInputStream(socket.getInputStream());
  }

  // A connection of its own each time: Tomcat closes one that is left idle for a minute.
  static Status status(int port, boolean afterGc) throws IOException {
    String body;
    try (ShopClient client = new ShopClient(port)) {
      body = new String(client.send("GET /status?gc=" + afterGc), ISO_8859_1);
    }
    String[] words = body.split(" ", -1);
    return new Status(
        Long.parseLong(words[0]), Long.parseLong(words[1]), Integer.parseInt(words[2]));
  }

  /** Sends a method and a path, and returns the body of the answer, whose status must be 200. */
  byte[] send(String request) throws IOException {
    String head = request + " HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n";
    socket.getOutputStream().write(head.getBytes(ISO_8859_1));
    String status = readLine();
    if (!status.startsWith("HTTP/1.1 200")) {
      throw new IOException(request + " was answered with " + status);
    }
    Map<String, String> headers = new HashMap<>();
    for (String line = readLine(); !line.isEmpty(); line = readLine()) {
      int colon = line.indexOf(':');
      headers.put(
          line.substring(0, colon).toLowerCase(Locale.ROOT), line.substring(colon + 1).strip());
    }
    String length = headers.get("content-length");
    if (length != null) {
      return read(Integer.parseInt(length));
    }
    if (!"chunked".equals(headers.get("transfer-encoding"))) {
      throw new IOException("the answer to " + request + " has neither a length nor chunks");
    }
    return readChunks();
  }

  private byte[] readChunks() throws IOException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    int length;
    do {
      length = Integer.parseInt(readLine(), 16);
      body.writeBytes(read(length));
      readLine();
    } while (length > 0);
    return body.toByteArray();
  }

  private byte[] read(int length) throws IOException {
    byte[] bytes = new byte[length];
    if (input.readNBytes(bytes, 0, length) < length) {
      throw new EOFException("the shop's answer was cut short");
    }
    return bytes;
  }

  private String readLine() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = input.read(); next != '\n'; next = input.read()) {
      if (next < 0) {
        throw new EOFException("the shop closed the connection");
      }
      line.append((char) next);
    }
    return line.toString().strip();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
