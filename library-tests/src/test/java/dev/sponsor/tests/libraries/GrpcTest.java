package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.ThreadKind;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

@Execution(CONCURRENT)
class GrpcTest {
  @TestFactory
  Stream<DynamicNode> calls() {
    return Versions.run(
        Calls.class,
        "request./shop.Shop/Quote=9",
        "request./shop.Shop/Report=2",
        "pool.ordered-*=priority");
  }

  private static final class OneByte implements MethodDescriptor.Marshaller<Integer> {
    @Override
    public InputStream stream(Integer value) {
      return new ByteArrayInputStream(new byte[] {value.byteValue()});
    }

    @Override
    public Integer parse(InputStream stream) {
      try {
        return stream.read();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private record Observer(Consumer<Integer> onItem, Runnable onEnd)
      implements StreamObserver<Integer> {
    @Override
    public void onNext(Integer item) {
      onItem.accept(item);
    }

    @Override
    public void onError(Throwable failure) {}

    @Override
    public void onCompleted() {
      onEnd.run();
    }
  }

  /** Streaming methods that answer each message with a number. */
  static final class Shop implements AutoCloseable {
    final Server server;
    final ManagedChannel channel;

    Shop(Consumer<NettyServerBuilder> setUp, IntSupplier answer) throws IOException {
      var service = ServerServiceDefinition.builder("shop.Shop");
      for (String name : List.of("Quote", "Report", "Other")) {
        service.addMethod(
            method(name),
            ServerCalls.asyncBidiStreamingCall(
                out -> new Observer(unused -> out.onNext(answer.getAsInt()), out::onCompleted)));
      }
      NettyServerBuilder builder =
          NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      setUp.accept(builder);
      server = builder.addService(service.build()).build().start();
      channel =
          NettyChannelBuilder.forAddress(
                  new InetSocketAddress(InetAddress.getLoopbackAddress(), server.getPort()))
              .usePlaintext()
              .build();
    }

    StreamObserver<Integer> call(String name, Consumer<Integer> onAnswer) {
      return ClientCalls.asyncBidiStreamingCall(
          channel.newCall(method(name), CallOptions.DEFAULT), new Observer(onAnswer, () -> {}));
    }

    private static MethodDescriptor<Integer, Integer> method(String name) {
      return MethodDescriptor.newBuilder(new OneByte(), new OneByte())
          .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
          .setFullMethodName("shop.Shop/" + name)
          .build();
    }

    @Override
    public void close() {
      channel.shutdownNow();
      server.shutdownNow();
    }
  }

  static final class Calls {
    static void everyMessageOfACallHasItsMethodsPriority() throws Exception {
      for (Consumer<NettyServerBuilder> setUp :
          List.<Consumer<NettyServerBuilder>>of(unused -> {}, NettyServerBuilder::directExecutor)) {
        try (Shop shop = new Shop(setUp, Probe::priority)) {
          for (var expected : Map.of("Quote", 9, "Report", 2, "Other", 5).entrySet()) {
            BlockingQueue<Integer> answers = new LinkedBlockingQueue<>();
            StreamObserver<Integer> call = shop.call(expected.getKey(), answers::add);
            for (int i = 0; i < 3; i++) {
              call.onNext(i);
              assertThat(answers.take()).isEqualTo(expected.getValue());
            }
          }
        }
      }
    }

    static void aBundledNettysLoopIsNotHeld() throws Exception {
      try (Shop shop =
          new Shop(
              NettyServerBuilder::directExecutor,
              () -> Sponsor.effectivePriority(Thread.currentThread()))) {
        CompletableFuture<Integer> effective = new CompletableFuture<>();
        shop.call("Report", effective::complete).onNext(0);
        assertThat(effective.get()).isEqualTo(9);
      }
    }

    static void aClientsCallbacksHaveTheCallersPriority() throws Exception {
      try (Shop shop = new Shop(unused -> {}, () -> 0)) {
        for (int priority : new int[] {2, 9, 5}) {
          CompletableFuture<Integer> seen = new CompletableFuture<>();
          Probe.at(priority, () -> shop.call("Other", unused -> seen.complete(Probe.priority())))
              .onNext(0);
          assertThat(seen.get()).isEqualTo(priority);
        }
      }
    }

    static void anUrgentCallPassesTheQueueOfASmallPool() throws Exception {
      var pool =
          (ThreadPoolExecutor)
              Executors.newFixedThreadPool(1, ThreadKind.PLATFORM.numbered("ordered-"));
      List<Integer> order = new CopyOnWriteArrayList<>();
      Probe.Section ahead = new Probe.Section();
      ServerInterceptor noting =
          new ServerInterceptor() {
            @Override
            public <I, O> ServerCall.Listener<I> interceptCall(
                ServerCall<I, O> call, Metadata headers, ServerCallHandler<I, O> next) {
              order.add(Probe.priority());
              return next.startCall(call, headers);
            }
          };
      try (Shop shop = new Shop(builder -> builder.executor(pool).intercept(noting), () -> 0)) {
        pool.execute(ahead);
        List<StreamObserver<Integer>> calls = new ArrayList<>();
        for (String name : List.of("Report", "Other", "Quote")) {
          calls.add(shop.call(name, unused -> {}));
          calls.get(calls.size() - 1).onNext(0);
          Kit.await("the call is queued", () -> pool.getQueue().size() == calls.size());
        }
        ahead.end();
        Kit.await("all have begun", () -> order.size() == 3);
        assertThat(order).containsExactly(9, 5, 2);
      }
    }
  }
}
