package dev.sponsor;

/**
 * Something that a thread has entered, such as a priority or a serializer, and leaves by closing
 * this. Use it with try-with-resources:
 *
 * {@snippet :
 * try (var unused = Sponsor.at(9)) {
 *   answer(request);
 * }
 * }
 */
public final class Scope implements AutoCloseable {
  private final Thread owner = Thread.currentThread();
  private final Runnable exit;
  private boolean closed; // Only the owner touches it.

  Scope(Runnable exit) {
    this.exit = exit;
  }

  /**
   * Leaves the scope. Closing it again does nothing.
   *
   * @throws WrongThreadException if another thread entered the scope; JDK 17 lacks that class, and
   *     gets an {@link IllegalStateException}
   * @throws IllegalStateException if this is a priority scope and a later one is still open
   */
  @Override
  public void close() {
    if (!owner.equals(Thread.currentThread())) {
      throw wrongThread("only the thread that entered a scope can close it: " + owner);
    }
    if (!closed) {
      exit.run();
      closed = true;
      // Leaving is where a thread loses what it borrowed, and where a stayed one should stop.
      Agent.poll();
    }
  }

  private static RuntimeException wrongThread(String message) {
    try {
      return Class.forName("java.lang.WrongThreadException")
          .asSubclass(RuntimeException.class)
          .getConstructor(String.class)
          .newInstance(message);
    } catch (ReflectiveOperationException absent) {
      return new IllegalStateException(message);
    }
  }
}
