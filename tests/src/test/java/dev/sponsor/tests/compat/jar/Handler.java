package dev.sponsor.tests.compat.jar;

import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;

/** A program's own handler of {@code jar:} URLs, which the JDK finds by this name. */
public final class Handler extends URLStreamHandler {
  @Override
  protected URLConnection openConnection(URL resource) {
    return null;
  }
}
