package dev.sponsor.jdk;

/** A daemon thread of the agent. It inherits nothing from the thread that happens to create it. */
public abstract class OwnThread extends Thread {
  private static final ThreadGroup GROUP = new ThreadGroup(Threads.ROOT_GROUP, "sponsor");

  /** Creates the thread, unstarted. */
  @SuppressWarnings("this-escape") // The setters only store their argument.
  protected OwnThread(String name) {
    super(GROUP, null, name, 0, false);
    setDaemon(true);
    setContextClassLoader(ClassLoader.getSystemClassLoader());
  }

  /** Sleeps, on this thread, until {@link #wake} or for that long. It may return early. */
  protected final void nap(long nanos) {
    // A program may interrupt every thread that it can find, and a park would then never block.
    Thread.interrupted();
    Fields.UNSAFE.park(false, nanos);
  }

  /** Ends the present nap, or the next one. */
  public final void wake() {
    Fields.UNSAFE.unpark(this);
  }
}
