package dev.sponsor.tests.hazards;

import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Starts the threads of one case, each named {@code CASE-ROLE}. A case is a static method that
 * takes a cast, and returns once its threads are on their way.
 */
final class Cast {
  static final String STAGED = "all cases are staged";

  private final String name;
  private final ThreadKind kind;

  private Cast(String name, ThreadKind kind) {
    this.name = name;
    this.kind = kind;
  }

  /** Stages every case. The arguments are a {@link ThreadKind}, and then classes. */
  public static void main(String[] args) throws Exception {
    for (int i = 1; i < args.length; i++) {
      for (Method method : casesOf(Class.forName(args[i]))) {
        method.invoke(null, new Cast(method.getName(), ThreadKind.valueOf(args[0])));
      }
    }
    // What is gone must be explained without the help of objects that are merely not yet collected.
    System.gc();
    System.out.println(STAGED);
    int unused = System.in.read();
    Runtime.getRuntime().halt(0);
  }

  static List<Method> casesOf(Class<?> type) {
    return Stream.of(type.getDeclaredMethods())
        .filter(method -> List.of(method.getParameterTypes()).equals(List.of(Cast.class)))
        .filter(method -> !Modifier.isPrivate(method.getModifiers()))
        .sorted(Comparator.comparing(Method::getName))
        .toList();
  }

  /** Stands for slow work or input: nothing that the agent knows as a wait. */
  static void linger() throws InterruptedException {
    Thread.sleep(TimeUnit.MINUTES.toMillis(30));
  }

  /** The same, as a value. */
  static int lingerForValue() {
    try {
      linger();
    } catch (InterruptedException ignored) {
      // Its pool is being shut down.
    }
    return 0;
  }

  /** Throws, in a way that the compiler cannot foresee. */
  @SuppressWarnings("DoNotCallSuggester") // Throwing is what it is called for.
  static void crash() {
    throw new IllegalStateException("on purpose");
  }

  ThreadFactory factory(String role) {
    return body -> {
      Thread thread = kind.newThread(name + "-" + role, body);
      thread.setUncaughtExceptionHandler((failed, failure) -> {});
      return thread;
    };
  }

  ExecutorService pool(int size) {
    return Executors.newFixedThreadPool(size, factory("worker"));
  }

  /** A pool whose only worker is taken, so that whatever is submitted stays queued. */
  ExecutorService busyPool() {
    ExecutorService pool = pool(1);
    pool.execute(Cast::lingerForValue);
    return pool;
  }

  Thread start(String role, Kit.Body body) {
    Thread thread =
        factory(role)
            .newThread(
                () -> {
                  try {
                    body.run();
                  } catch (Exception e) {
                    throw new IllegalStateException(e);
                  }
                });
    thread.start();
    return thread;
  }

  /** Starts a thread and waits until it blocks. */
  Thread block(String role, Kit.Body body) {
    Thread thread = start(role, body);
    Kit.await(thread.getName() + " blocks", () -> isBlocked(thread));
    return thread;
  }

  /** Starts a thread and waits until it has ended. */
  void finish(String role, Kit.Body body) throws InterruptedException {
    start(role, body).join();
  }

  private static boolean isBlocked(Thread thread) {
    // A short block may be for one of the JVM's own locks, such as a class loader's.
    for (int i = 0; i < 3; i++) {
      if (thread.getState() == Thread.State.RUNNABLE) {
        return false;
      }
      Kit.sleep(1);
    }
    return true;
  }
}
