package dev.sponsor.tests.libraries;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.Locale;
import javax.net.SocketFactory;

/** A client that sends a target just as it is given. Every answer must have a length. */
final class HttpConnection implements Closeable {
  private final Socket socket;
  private final InputStream in;

  HttpConnection(SocketFactory sockets, int port) throws IOException {
    socket = sockets.createSocket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(20_000);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  HttpConnection(int port) throws IOException {
    this(SocketFactory.getDefault(), port);
  }

  static String get(int port, String target) throws IOException {
    try (HttpConnection connection = new HttpConnection(port)) {
      return connection.send(target).receive();
    }
  }

  /** Sends requests in one piece. */
  HttpConnection send(String... targets) throws IOException {
    StringBuilder text = new StringBuilder();
    for (String target : targets) {
      text.append("GET ").append(target).append(" HTTP/1.1\r\nHost: localhost\r\n\r\n");
    }
    return write(text.toString());
  }

  HttpConnection write(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    return this;
  }

  /** The next answer's body, or its status if that is not 200. */
  String receive() throws IOException {
    String status = line().substring("http/1.1 ".length(), "http/1.1 200".length());
    int length = 0;
    for (String header = line(); !header.isEmpty(); header = line()) {
      if (header.startsWith("content-length:")) {
        length = Integer.parseInt(header.substring("content-length:".length()).strip());
      }
    }
    String body = new String(in.readNBytes(length), ISO_8859_1);
    return status.equals("200") ? body : status;
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int letter = in.read(); letter != '\n'; letter = in.read()) {
      if (letter < 0) {
        throw new EOFException();
      }
      line.append((char) letter);
    }
    return line.toString().strip().toLowerCase(Locale.ROOT);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
