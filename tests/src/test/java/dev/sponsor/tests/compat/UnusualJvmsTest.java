package dev.sponsor.tests.compat;

import static dev.sponsor.tests.Feature.AOT_CACHE;
import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Needs;
import java.io.File;
import java.io.IOException;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/** The agent in JVMs that were started, or are meddled with, in unusual ways. */
@Execution(CONCURRENT)
class UnusualJvmsTest {
  private static final String SPONSOR = "-javaagent:" + Jvm.agentJar();

  @TempDir Path directory;

  @Test
  @Needs(AOT_CACHE)
  void classesFromAnAotCacheAreRewritten() throws IOException {
    Path guest =
        Jars.write(
            directory.resolve("guest.jar"),
            Map.of(),
            Map.of(Jars.entryOf(Guest.class), Jars.bytesOf(Guest.class)));
    Jvm jvm =
        Jvm.withoutAgent()
            .onlyClassPath(guest, Jvm.agentJar())
            .directory(directory)
            .flags("--add-modules", "java.instrument")
            .main(Guest.class);
    Jvm.Result training =
        jvm.flags("-XX:AOTMode=record", "-XX:AOTConfiguration=guest.conf", SPONSOR).run();
    assertThat(training.assertSuccess().stderr()).containsOnlyOnce("records an AOT cache");
    jvm.flags(
            "-XX:AOTMode=create",
            "-XX:AOTConfiguration=guest.conf",
            "-XX:AOTCache=guest.aot",
            "-cp",
            guest + File.pathSeparator + Jvm.agentJar())
        .run()
        .assertSuccess();

    Jvm.Result result =
        jvm.flags("-XX:AOTMode=on", "-XX:AOTCache=guest.aot", "-Xlog:class+load", SPONSOR).run();

    assertThat(result.assertSuccess().assertSilent().stdout())
        .contains("compat.Guest source: shared objects file")
        .contains(Guest.REWRITTEN);
  }

  @Test
  void aClassThatIsRedefinedWithItsCurrentBytesIsNotChangedAgain() throws IOException {
    Jvm.Result result =
        Jvm.withAgent()
            .verifyAll()
            .flags(Jars.agent(directory, Redefiner.class))
            .main(Redefiner.class)
            .run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines())
        .containsExactly("changed again: []", Guest.REWRITTEN);
  }

  @Test
  @Needs(VIRTUAL_THREADS)
  void aJvmWithoutContinuationsGetsOneLine() {
    assertRunsWithout(
        Jvm.withAgent().flags("-XX:+UnlockExperimentalVMOptions", "-XX:-VMContinuations"),
        "no continuations");
  }

  @Test
  void aJvmThatIsNotHotSpotGetsOneLine() throws IOException {
    assertRunsWithout(
        Jvm.withoutAgent().flags(Jars.agent(directory, Impostor.class), SPONSOR), "OpenJ9");
  }

  @Test
  void aJarOnTheBootClassPathGetsOneLine() {
    assertRunsWithout(
        Jvm.withAgent().flags("-Xshare:off", "-Xbootclasspath/a:" + Jvm.agentJar()),
        "boot class path");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2500k", "3m", "3500k"})
  void aLackOfMetaspaceAtStartUpDoesNotAbortTheJvm(String limit) {
    Jvm.Result result =
        Jvm.withAgent()
            .onlyClassPath(Jars.locationOf(Guest.class))
            .flags("-XX:MaxMetaspaceSize=" + limit)
            .main(Guest.class)
            .run();

    assertThat(result.stdout() + result.stderr()).doesNotContain("FATAL ERROR", "sponsor-hint");
  }

  @Test
  void toolsThatInheritTheAgentAreSilentAndWriteNoReport() throws Exception {
    Path report = directory.resolve("report.json");
    String options = SPONSOR + "=thread.batch-*=1,include=com.acme.*,report=" + report;
    ProcessBuilder jcmd = new ProcessBuilder(Jdk.underTest().tool("jcmd"), "-h");
    jcmd.environment().put("JAVA_TOOL_OPTIONS", options);
    Path output = directory.resolve("output");
    assertThat(
            jcmd.redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start()
                .waitFor(60, SECONDS))
        .isTrue();
    Jvm inheriting = Jvm.withoutAgent().env("JAVA_TOOL_OPTIONS", options);

    assertThat(output).content().contains("Usage: jcmd").doesNotContain("[sponsor]");
    inheriting.jar(Jvm.agentJar(), "--help").run().assertSuccess().assertSilent();
    assertThat(report).doesNotExist();

    // The launcher of source files is in the JDK too, but what it runs is a program.
    Path source =
        Files.writeString(
            directory.resolve("Hello.java"),
            "class Hello { public static void main(String[] args) {} }");
    assertThat(inheriting.main(source.toString()).run().stderr()).contains("matched nothing");
    assertThat(report).exists();
  }

  private static void assertRunsWithout(Jvm jvm, String cause) {
    Jvm.Result result = jvm.main(Guest.class).run().assertSuccess();

    assertThat(result.stdout().lines()).endsWith(Guest.UNTOUCHED);
    assertThat(result.stderr().lines())
        .singleElement()
        .asString()
        .contains(cause, "runs without the agent");
  }

  /** HotSpot ignores this property on the command line. */
  public static final class Impostor {
    public static void premain(String options) {
      System.setProperty("java.vm.name", "Eclipse OpenJ9 VM");
    }
  }

  /** Redefines classes with the bytes that they have now, as tools that instrument them do. */
  public static final class Redefiner implements ClassFileTransformer {
    private static Instrumentation tools;
    private final Map<Class<?>, byte[]> current = new ConcurrentHashMap<>();

    public static void premain(String options, Instrumentation given) {
      tools = given;
    }

    public static void main(String[] args) throws Exception {
      Redefiner redefiner = new Redefiner();
      tools.addTransformer(redefiner, true);
      List<Class<?>> changed = new ArrayList<>();
      for (Class<?> type :
          List.of(
              LockSupport.class,
              AbstractQueuedSynchronizer.class,
              Semaphore.class,
              ThreadPoolExecutor.class,
              CompletableFuture.class,
              Thread.class,
              Class.forName("dev.sponsor.jdk.Pinning"),
              Guest.class)) {
        tools.retransformClasses(type);
        List<String> before = shape(redefiner.current.get(type));
        tools.redefineClasses(new ClassDefinition(type, redefiner.current.get(type)));
        if (!shape(redefiner.current.get(type)).equals(before)) {
          changed.add(type);
        }
      }
      System.out.println("changed again: " + changed);
      System.out.println(new Guest().priorities());
    }

    private static List<String> shape(byte[] code) {
      ClassNode type = new ClassNode();
      new ClassReader(code).accept(type, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
      return type.methods.stream()
          .map(method -> method.instructions.size() + " " + method.maxLocals)
          .toList();
    }

    @Override
    public byte[] transform(
        ClassLoader loader, String name, Class<?> type, ProtectionDomain domain, byte[] code) {
      if (type != null) {
        current.put(type, code);
      }
      return null;
    }
  }
}
