package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Monitor code can verify and run, and yet be refused by a JIT compiler for good. */
@Execution(CONCURRENT)
class CompilersTest {
  private static final String JAVAC = Shapes.class.getName();

  /** Methods with monitors, from javac, Kotlin, Scala, and javac for Java 1.4. */
  private static final List<String> METHODS =
      List.of(
          JAVAC + "::loopInBlock",
          JAVAC + "::returnFromNestedBlocks",
          JAVAC + "::blockInLoop",
          JAVAC + "::handlersAllRound",
          JAVAC + "::blockInMethod",
          "kotlin.SynchronizedLazyImpl::getValue",
          "scala.collection.immutable.Stream$Cons::tail",
          "org.apache.log4j.Category::callAppenders");

  @TempDir Path directory;

  @ParameterizedTest(name = "{0}, under rules: {1}")
  @CsvSource({
    "-XX:TieredStopAtLevel=1, false",
    "-XX:TieredStopAtLevel=1, true",
    "-XX:-TieredCompilation, false",
    "-XX:-TieredCompilation, true"
  })
  void compilesRewrittenMonitorCode(String compiler, boolean underRules) throws IOException {
    List<String> options = new ArrayList<>();
    List<String> flags = new ArrayList<>(List.of(Witness.flag(directory), compiler, "-Xcomp"));
    flags.addAll(List.of("-XX:+PrintCompilation", "-XX:CompileCommand=quiet"));
    for (String method : METHODS) {
      flags.add("-XX:CompileCommand=compileonly," + method);
      flags.add("-XX:CompileCommand=dontinline," + method);
      if (underRules) {
        options.add("method." + method.replace("::", "#") + "=6");
      }
    }
    options.add(underRules ? "lock-order=on" : "lock-order=off");

    String log =
        Jvm.withAgent(options.toArray(String[]::new))
            .classPath(
                Jars.library("kotlin-stdlib"), Jars.library("scala-library"), Jars.library("log4j"))
            .flags(flags.toArray(String[]::new))
            .main(Shapes.class)
            .run()
            .assertSuccess()
            .assertSilent()
            .stdout();

    assertThat(log).contains(METHODS).doesNotContain("COMPILE SKIPPED", "not compilable");
  }

  /** Calls each of the methods. */
  static final class Shapes {
    private final Object outer = new Object();
    private final Object inner = new Object();
    private int count;

    public static void main(String[] args) throws Exception {
      Shapes shapes = new Shapes();
      shapes.loopInBlock();
      shapes.returnFromNestedBlocks();
      shapes.blockInLoop();
      shapes.handlersAllRound();
      shapes.blockInMethod();
      callKotlin();
      callScala();
      callLog4j();
      for (String method : METHODS) {
        assertThat(Witness.sawHooksIn(method.substring(0, method.indexOf(':'))))
            .as(method)
            .isTrue();
      }
    }

    void loopInBlock() {
      synchronized (outer) {
        while (count < 10) {
          count++;
        }
      }
    }

    long returnFromNestedBlocks() {
      synchronized (outer) {
        synchronized (inner) {
          if (count > 0) {
            return count;
          }
          inner.notifyAll();
        }
      }
      return 0;
    }

    void blockInLoop() {
      while (true) {
        synchronized (outer) {
          if (++count % 2 == 0) {
            continue;
          }
          if (count > 20) {
            break;
          }
        }
      }
    }

    void handlersAllRound() {
      try {
        synchronized (outer) {
          try {
            count = Integer.parseInt("x");
          } finally {
            while (count > 0) {
              count--;
            }
          }
        }
      } catch (NumberFormatException expected) {
        synchronized (inner) {
          count++;
        }
      }
    }

    synchronized int blockInMethod() {
      synchronized (inner) {
        return count;
      }
    }

    private static void callKotlin() throws ReflectiveOperationException {
      Class<?> function = Class.forName("kotlin.jvm.functions.Function0");
      Object supplier =
          Proxy.newProxyInstance(
              function.getClassLoader(),
              new Class<?>[] {function},
              (proxy, called, arguments) -> "");
      var factory = Class.forName("kotlin.LazyKt").getMethod("lazy", function);
      factory.setAccessible(true);
      warmUp(Class.forName("kotlin.Lazy").getMethod("getValue"), factory.invoke(null, supplier));
    }

    private static void callScala() throws ReflectiveOperationException {
      Class<?> stream = Class.forName("scala.collection.immutable.Stream");
      warmUp(stream.getMethod("tail"), stream.getMethod("from", int.class).invoke(null, 1));
    }

    /** -Xcomp misses a method that reflection reaches by dispatch, until it is warm. */
    private static void warmUp(Method method, Object receiver) throws ReflectiveOperationException {
      for (int i = 0; i < 10_000; i++) {
        method.invoke(receiver);
      }
    }

    private static void callLog4j() throws ReflectiveOperationException {
      Class.forName("org.apache.log4j.BasicConfigurator").getMethod("configure").invoke(null);
      Class<?> logger = Class.forName("org.apache.log4j.Logger");
      Object root = logger.getMethod("getRootLogger").invoke(null);
      logger.getMethod("info", Object.class).invoke(root, "logged");
    }
  }
}
