package dev.sponsor;

import java.util.concurrent.ThreadFactory;

/** Makes the threads that the API starts when it is given no factory. */
final class DefaultThreads {
  /** Of virtual threads where the JDK has them, and else of daemon platform threads. */
  static final ThreadFactory FACTORY = factory();

  private DefaultThreads() {}

  private static ThreadFactory factory() {
    try {
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      return (ThreadFactory)
          Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    } catch (ReflectiveOperationException absentOrPreview) {
      return DefaultThreads::daemon;
    }
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    return thread;
  }
}
