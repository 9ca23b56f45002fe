package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.URI;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Until the program does so itself, the agent starts nothing of the JDK that can be configured. */
@EnabledOnOs(OS.LINUX)
@Isolated
class StartupEffectsTest {
  /**
   * The classes with an initialiser, and the libraries, that the agent may add to what any agent
   * brings. None reads a property, or chooses a provider. Check the JDK's source before you add
   * one.
   */
  private static final List<String> HARMLESS =
      List.of(
          // Constants, tables and assertion flags.
          "java/io/DataInputStream",
          "java/lang/(Class\\$Holder|ClassNotFoundException|ClassValue|StringUTF16)",
          "java/lang/(Module\\$ReflectionData|Package\\$VersionInfo|ApplicationShutdownHooks)",
          "java/lang/StackTraceElement\\$HashedModules",
          "java/lang/invoke/Var(Form|Handle|Handles|HandleReferences\\$.*)",
          "java/math/BigInteger",
          "java/net/URLClassLoader",
          "java/nio/(CharBuffer|HeapCharBuffer|charset/(CoderResult|StandardCharsets))",
          "java/time/Duration",
          "java/util/(Collections\\$EmptyIterator|TreeMap|jar/Attributes\\$Name)",
          "java/util/concurrent/ConcurrentLinkedQueue",
          "java/util/concurrent/atomic/AtomicLongFieldUpdater\\$CASUpdater",
          "java/(lang/Long\\$LongCache|util/(Collections\\$ReverseComparator|OptionalLong))",
          "java/util/stream/(LongPipeline\\$StatelessOp|MatchOps\\$MatchKind)",
          "jdk/internal/math/(FloatingDecimal.*|MathUtils)",
          "jdk/internal/misc/Blocker",
          "jdk/internal/vm/ThreadSnapshot",
          "sun/nio/cs/(ISO_8859_1|US_ASCII)",
          // These link native methods, and start no MBean server, logging or network.
          "com/sun/management/internal/(DiagnosticCommandImpl|PlatformMBeanProviderImpl)",
          "java/lang/management/(ManagementFactory|ThreadInfo)",
          "sun/management/(ManagementFactoryHelper|VMManagementImpl)",
          "sun/nio/fs/LinuxWatchService",
          "libmanagement(_ext)?.so");

  private static final Pattern LOGGED =
      Pattern.compile("Initializing '([^']*)' |Loaded library .*/([^/,]*),");

  @TempDir static Path directory;
  private static Path idle;
  private static Set<String> withAnyAgent;

  @BeforeAll
  static void runAnAgentThatDoesNothing() throws IOException {
    idle =
        Jars.write(
            directory.resolve("idle.jar"),
            Map.of("Premain-Class", Idle.class.getName()),
            Map.of(Jars.entryOf(Idle.class), Jars.bytesOf(Idle.class)));
    withAnyAgent = initialised(Jvm.withoutAgent().flags("-javaagent:" + idle));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mode=inherit",
        "thread.main=7",
        "thread.main=7,mode=observe",
        "config=sponsor.properties,report=report.json,lock-order=on"
      })
  void initialisesOnlyWhatIsKnownToBeHarmless(String options) throws IOException {
    // A look into a wait that has lasted may use more of the JDK, and is no part of start-up.
    Files.writeString(directory.resolve("sponsor.properties"), "stall=1h\nreserve=10%\n");

    Set<String> added = initialised(Jvm.withAgent(options));
    added.removeAll(withAnyAgent);

    assertThat(added).contains("dev/sponsor/waits/Waits");
    added.removeIf(
        name -> name.startsWith("dev/sponsor/") || HARMLESS.stream().anyMatch(name::matches));
    assertThat(added).isEmpty();
  }

  @Test
  void mainCanStillSetPropertiesAfterThreadsHaveBeenHeld() {
    Jvm.Result result =
        Jvm.withAgent("mode=priority", "inversion=1h")
            .env("SPONSOR_STALL", "1h")
            // Keeps the agent from linking the C library, which uses a sort.
            .env("SPONSOR_NATIVE", "off")
            .main(Configures.class)
            .run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines())
        .containsExactly("IPv4 only", "launch mechanism read", "own handler", "legacy sort");
  }

  private static Set<String> initialised(Jvm jvm) throws IOException {
    String log = Files.createTempFile(directory, "classes", ".log").getFileName().toString();
    jvm.onlyClassPath(idle)
        .directory(directory)
        .flags("-Xlog:class+init,library:file=" + log)
        .main(Idle.class)
        .run()
        .assertSuccess()
        .assertSilent();
    Set<String> names = new TreeSet<>();
    for (Matcher entry = LOGGED.matcher(Files.readString(directory.resolve(log))); entry.find(); ) {
      names.add(entry.group(1) != null ? entry.group(1) : entry.group(2));
    }
    // What the JVM spins for a method handle has an address for a name.
    names.removeIf(name -> name.contains("0x"));
    return names;
  }

  /**
   * An agent that does nothing, and a program that leaves the agent's own threads time to start.
   */
  public static final class Idle {
    public static void premain(String options) {}

    public static void main(String[] args) throws InterruptedException {
      // The profiler has its first figures for a thread after two samples, half a second apart.
      Thread.sleep(1_200);
      Runtime.getRuntime().halt(0);
    }
  }

  static final class Configures {
    public static void main(String[] args) throws IOException {
      int cores = Runtime.getRuntime().availableProcessors();
      try (Kit.Hogs lower = Kit.hogs(ThreadKind.PLATFORM, cores, 1);
          Kit.Hogs higher = Kit.hogs(ThreadKind.PLATFORM, cores, 3)) {
        Kit.await(
            "a thread is held",
            () -> Thread.getAllStackTraces().keySet().stream().anyMatch(Kit::isHeld));
        invert();
      }
      System.setProperty("java.net.preferIPv4Stack", "true");
      System.setProperty("jdk.lang.Process.launchMechanism", "none");
      try {
        SocketChannel.open(StandardProtocolFamily.INET6).close();
      } catch (UnsupportedOperationException e) {
        System.out.println("IPv4 only");
      }
      try {
        new ProcessBuilder("true").start();
      } catch (Error e) {
        System.out.println("launch mechanism read");
      }
      System.setProperty("java.protocol.handler.pkgs", "dev.sponsor.tests.compat");
      if (URI.create("jar:file:/none.jar!/entry").toURL().openConnection() == null) {
        System.out.println("own handler");
      }
      System.setProperty("java.util.Arrays.useLegacyMergeSort", "true");
      // The usual sort refuses an order that makes no sense.
      Random coin = new Random(1);
      for (int i = 0; i < 20; i++) {
        Arrays.sort(new Object[5_000], (unusedLeft, unusedRight) -> coin.nextInt(3) - 1);
      }
      System.out.println("legacy sort");
    }

    /** Has the watchdog look at an inversion that is too short to be reported. */
    private static void invert() {
      Object monitor = new Object();
      synchronized (monitor) {
        Thread.currentThread().setPriority(2);
        Kit.platform(
            "urgent",
            9,
            () -> {
              synchronized (monitor) {
                monitor.notifyAll();
              }
            });
        long until = System.nanoTime() + 1_500_000_000L;
        Kit.spinUntil(() -> System.nanoTime() - until > 0);
      }
    }
  }
}
