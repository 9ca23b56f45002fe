package dev.sponsor.tests.libraries;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.google.common.util.concurrent.SettableFuture;
import dev.sponsor.Priority;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.RunningJvm;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** When a library gets advice, and when it does not. */
@Execution(CONCURRENT)
class LoadingTest {
  private static final String BYTE_BUDDY = "dev.sponsor.shaded.bytebuddy";

  @Test
  void byteBuddyIsLoadedOnlyForASupportedLibrary() {
    Jvm jvm = Jvm.withAgent("request./health=9").quick().flags("-Xlog:class+load");
    assertThat(jvm.main(Hello.class).run().assertSuccess().stdout()).doesNotContain(BYTE_BUDDY);
    assertThat(jvm.main(Hello.class, "guava").run().assertSuccess().stdout()).contains(BYTE_BUDDY);
  }

  @Test
  void aVersionThatDoesNotMatchIsLeftAloneWithOneLine(@TempDir Path folder) throws IOException {
    Path source = folder.resolve("GenericKeyedObjectPool.java");
    Files.writeString(
        source, "package org.apache.commons.pool2.impl; public class GenericKeyedObjectPool {}");
    compile(folder, source);

    Jvm.Result result =
        Jvm.withAgent()
            .onlyClassPath(folder, Path.of(System.getProperty("java.class.path")))
            .flags("-Xlog:class+load")
            .main(Hello.class, "pools")
            .run()
            .assertSuccess();

    assertThat(result.stderr().lines())
        .containsExactly(
            "[sponsor] this version of Commons Pool is not supported, and is left alone:"
                + " org.apache.commons.pool2.impl.GenericKeyedObjectPool.borrowObject is not as"
                + " expected");
    assertThat(result.stdout()).doesNotContain(BYTE_BUDDY + ".asm.Advice ");
  }

  @Test
  void soIsAJettyFromBefore12(@TempDir Path folder) throws IOException {
    for (String name : List.of("Server", "HttpChannel")) {
      Path source = folder.resolve(name + ".java");
      Files.writeString(source, "package org.eclipse.jetty.server; public class " + name + " {}");
      compile(folder, source);
    }
    Path main = folder.resolve("Main.java");
    Files.writeString(
        main,
        "class Main { public static void main(String[] a) { new org.eclipse.jetty.server.Server();"
            + " } }");
    compile(folder, main);

    assertThat(
            Jvm.withAgent()
                .onlyClassPath(folder)
                .main("Main")
                .run()
                .assertSuccess()
                .stderr()
                .lines())
        .singleElement()
        .asString()
        .startsWith("[sponsor] this version of Jetty is not supported");
  }

  private static void compile(Path folder, Path source) {
    String to = folder.toString();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "--release=17",
                    "-proc:none",
                    "-cp",
                    to,
                    "-d",
                    to,
                    source.toString()))
        .isZero();
  }

  @Test
  void anExcludedLibraryGetsNoAdvice() {
    Jvm jvm = Jvm.withAgent("exclude=reactor.core.scheduler.*").main(LowResult.class);
    assertThat(jvm.run().assertSuccess().assertSilent().stdout().lines()).endsWith("priority 5");
  }

  @Test
  void aLibraryThatWasLoadedBeforeTheAgentGetsItToo() {
    try (RunningJvm jvm =
        Jvm.withoutAgent()
            .flags("-XX:+EnableDynamicAgentLoading")
            .main(LowResult.class, "again")
            .start()) {
      jvm.awaitStdout("priority 5");
      Jvm.withoutAgent()
          .jar(Jvm.agentJar(), "attach", Long.toString(jvm.pid()))
          .run()
          .assertSuccess();
      jvm.send("");
      assertThat(jvm.awaitExit().assertSuccess().stdout().lines()).endsWith("priority 2");
    }
  }

  @Test
  void adviceMayUseAModuleThatItsOwnDoesNotRequire() {
    String modules =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(
                jar ->
                    jar.matches(
                        ".*netty-(common|buffer|resolver|transport|handler|codec-(base|compression|http)|transport-native-unix-common)-\\d.*"))
            .collect(joining(File.pathSeparator));
    Jvm.Result result =
        Jvm.withAgent("request./health=9")
            .flags("--module-path", modules, "--add-modules", "ALL-MODULE-PATH")
            .main(Pipeline.class)
            .run();
    assertThat(result.assertSuccess().assertSilent().stdout().lines())
        .endsWith("io.netty.transport at 9");
  }

  static final class Pipeline {
    public static void main(String[] args) {
      new EmbeddedChannel(
              new ChannelInboundHandlerAdapter() {
                @Override
                public void channelRead(ChannelHandlerContext context, Object message) {
                  System.out.println(
                      context.getClass().getModule().getName() + " at " + Probe.priority());
                }
              })
          .writeInbound(new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, "/health"));
    }
  }

  static final class Hello {
    public static void main(String[] args) throws ClassNotFoundException {
      if (List.of(args).contains("guava")) {
        SettableFuture.create().set(0);
      } else if (List.of(args).contains("pools")) {
        Class.forName("org.apache.commons.pool2.impl.GenericObjectPool");
        Class.forName("org.apache.commons.pool2.impl.GenericKeyedObjectPool");
      }
    }
  }

  static final class LowResult {
    public static void main(String[] args) throws IOException {
      System.out.println("priority " + low().block());
      if (args.length > 0) {
        new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
        System.out.println("priority " + low().block());
      }
    }

    @Priority(2)
    private static Mono<Integer> low() {
      return Mono.fromCallable(Probe::priority).subscribeOn(Schedulers.parallel());
    }
  }
}
