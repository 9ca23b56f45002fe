package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Kit;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServletRequest;
import java.lang.reflect.Field;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.coyote.Processor;
import org.apache.tomcat.util.threads.ThreadPoolExecutor;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;

/** Tomcat's check for time-outs runs at priority 1, so it can be held with a request in hand. */
class AsyncTimeOutTest {
  @TestFactory
  Stream<DynamicNode> tomcat() {
    return Versions.run(LateCheck.class, "request./*=2");
  }

  static final class LateCheck {
    static void aCheckOfARequestThatHasEndedDoesNotLoseTheNext() throws Exception {
      BlockingQueue<AsyncContext> pending = new LinkedBlockingQueue<>();
      AtomicReference<Processor> found = new AtomicReference<>();
      ServletServer.Service service =
          (request, response) -> {
            Processor earlier = found.getAndSet(processorOf(request));
            if (earlier != null) {
              assertThat(found.get()).isSameAs(earlier);
              earlier.timeoutAsync(System.currentTimeMillis());
            }
            pending.add(request.startAsync());
          };
      try (ServletServer server = ServletServer.tomcat(service, null);
          HttpConnection connection = new HttpConnection(server.port())) {
        ThreadPoolExecutor workers = (ThreadPoolExecutor) server.pool();
        for (String name : new String[] {"first", "second"}) {
          connection.send("/" + name);
          AsyncContext context = pending.take();
          Kit.await("its events are over", () -> workers.getSubmittedCount() == 0);
          ServletServer.answer(context.getResponse(), name);
          context.complete();
          assertThat(connection.receive()).isEqualTo(name);
          Kit.await("its processor is free", () -> workers.getSubmittedCount() == 0);
        }
      }
    }

    private static Processor processorOf(HttpServletRequest facade)
        throws ReflectiveOperationException {
      return (Processor) read(read(read(facade, "request"), "coyoteRequest"), "hook");
    }

    private static Object read(Object holder, String name) throws ReflectiveOperationException {
      Field field = holder.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(holder);
    }
  }
}
