package dev.sponsor.tests.attach;

import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.RunningJvm;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.stream.Stream;

/** A JVM to attach to. It calls the static methods of a class as the test names them. */
final class Patient implements AutoCloseable {
  private final RunningJvm jvm;
  private final Jdk tools;
  private int calls;

  Patient(Jvm how, Class<?> methods) {
    this(how, methods, Jdk.underTest());
  }

  /** One whose commands run on that JDK. */
  Patient(Jvm how, Class<?> methods, Jdk tools) {
    this.tools = tools;
    jvm =
        how.flags("-XX:+EnableDynamicAgentLoading").main(Patient.class, methods.getName()).start();
  }

  public static void main(String[] args) throws Exception {
    BufferedReader names =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    int calls = 0;
    for (String name = names.readLine(); name != null; name = names.readLine()) {
      Method method = Class.forName(args[0]).getDeclaredMethod(name);
      Object result = method.invoke(null);
      calls++;
      System.out.println("<" + calls + ">" + result + "</" + calls + ">");
    }
    System.exit(0);
  }

  /** Calls a method in the JVM, and returns its result as text. */
  String call(String method) {
    calls++;
    jvm.send(method);
    String end = "</" + calls + ">";
    String start = "<" + calls + ">";
    String output = jvm.awaitStdout(end);
    return output.substring(output.indexOf(start) + start.length(), output.indexOf(end));
  }

  /** Runs the command line against the JVM. */
  Jvm.Result command(String command, String... options) {
    String[] arguments =
        Stream.concat(Stream.of(command, Long.toString(jvm.pid())), Stream.of(options))
            .toArray(String[]::new);
    return Jvm.withoutAgent().on(tools).quick().jar(Jvm.agentJar(), arguments).run();
  }

  RunningJvm jvm() {
    return jvm;
  }

  @Override
  public void close() {
    jvm.close();
  }
}
