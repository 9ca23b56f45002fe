package dev.sponsor.tests.liveness;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jdi.Bootstrap;
import com.sun.jdi.Method;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.AttachingConnector;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.event.LocatableEvent;
import com.sun.jdi.request.EventRequest;
import com.sun.jdi.request.StepRequest;
import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Needs;
import dev.sponsor.tests.RunningJvm;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive;
import dev.sponsor.tests.inheritance.Primitive.Section;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** The JDK's tools work on a program whose threads are being preempted and sponsored. */
@Needs(VIRTUAL_THREADS)
@Isolated
class ToolsTest {
  private static final Jvm BUSY = Jvm.withAgent("inversion=1h").main(Busy.class);

  @TempDir Path directory;

  @Test
  void threadDumpsFlightRecordingsAndShutdownHooks() throws Exception {
    Path recording = directory.resolve("busy.jfr");
    Path dump = directory.resolve("threads.json");
    String record = "-XX:StartFlightRecording:jdk.VirtualThreadStart#enabled=true,filename=";
    try (RunningJvm jvm = BUSY.flags(record + recording).start()) {
      jvm.awaitStdout("busy");
      assertThat(jcmd(jvm, "Thread.print")).contains("\"main\"", "sponsor-carrier-");
      jcmd(jvm, "Thread.dump_to_file", "-format=json", dump.toString());
      assertThat(Files.readString(dump)).contains("\"user-9\"", "\"hog-0\"", "spinUntil");
      jvm.send("");
      assertThat(jvm.awaitExit().assertSuccess().assertSilent().stdout()).contains("hook ended");
    }
    List<RecordedEvent> events = RecordingFile.readAllEvents(recording);
    assertThat(events)
        .filteredOn(event -> event.getEventType().getName().equals("jdk.VirtualThreadStart"))
        .extracting(event -> event.getThread().getJavaName())
        .contains("user-9", "hog-0");
  }

  @Test
  void aDebuggerStopsAndStepsAVirtualThread() throws Exception {
    String jdwp = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:0";
    try (RunningJvm jvm = BUSY.flags(jdwp).start()) {
      jvm.awaitStdout("busy");
      VirtualMachine target = attach(jvm);
      Method visit =
          target.classesByName(Busy.class.getName()).get(0).methodsByName("visit").get(0);
      for (int suspend : List.of(EventRequest.SUSPEND_EVENT_THREAD, EventRequest.SUSPEND_ALL)) {
        EventRequest breakpoint =
            target.eventRequestManager().createBreakpointRequest(visit.location());
        enableOnce(breakpoint, suspend);
        ThreadReference thread = awaitEvent(breakpoint).thread();
        assertThat(thread.isVirtual()).isTrue();
        assertThat(thread.frame(0).location().method()).isEqualTo(visit);
        EventRequest step =
            target
                .eventRequestManager()
                .createStepRequest(thread, StepRequest.STEP_LINE, StepRequest.STEP_OVER);
        enableOnce(step, suspend);
        target.resume();
        assertThat(awaitEvent(step).location().lineNumber())
            .isEqualTo(visit.location().lineNumber() + 1);
        target.resume();
      }
      target.dispose();
      jvm.send("");
      assertThat(jvm.awaitExit().assertSuccess().assertSilent().stdout()).contains("hook ended");
    }
  }

  private static void enableOnce(EventRequest request, int suspend) {
    request.setSuspendPolicy(suspend);
    request.addCountFilter(1);
    request.enable();
  }

  private static LocatableEvent awaitEvent(EventRequest request) throws InterruptedException {
    VirtualMachine target = request.virtualMachine();
    while (true) {
      EventSet events = target.eventQueue().remove(20_000);
      assertThat(events).as("the events of %s", request).isNotNull();
      for (Event event : events) {
        if (request.equals(event.request())) {
          target.eventRequestManager().deleteEventRequest(request);
          return (LocatableEvent) event;
        }
      }
    }
  }

  private static VirtualMachine attach(RunningJvm jvm) throws Exception {
    Matcher port = Pattern.compile("address: (\\d+)").matcher(jvm.stdout());
    assertThat(port.find()).isTrue();
    AttachingConnector socket =
        Bootstrap.virtualMachineManager().attachingConnectors().stream()
            .filter(connector -> connector.name().endsWith("SocketAttach"))
            .findFirst()
            .orElseThrow();
    Map<String, Connector.Argument> arguments = socket.defaultArguments();
    arguments.get("hostname").setValue("127.0.0.1");
    arguments.get("port").setValue(port.group(1));
    return socket.attach(arguments);
  }

  private static String jcmd(RunningJvm jvm, String... command) throws Exception {
    String jcmd = Jdk.underTest().tool("jcmd");
    List<String> words = new ArrayList<>(List.of(jcmd, Long.toString(jvm.pid())));
    words.addAll(List.of(command));
    Process process = new ProcessBuilder(words).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  /** Keeps threads contending among hogs until a line comes, and then exits in their midst. */
  static final class Busy {
    private static final AtomicInteger visits = new AtomicInteger();

    public static void main(String[] args) throws IOException {
      Section monitor = Primitive.BLOCK.create();
      Section lock = Primitive.LOCK.create();
      for (int priority : List.of(1, 7, 9)) {
        Kit.virtual("user-" + priority, priority, () -> use(monitor, lock));
      }
      Kit.hogs(5);
      Thread hook = ThreadKind.PLATFORM.at(1).newThread(Busy::awaitVisits);
      Runtime.getRuntime().addShutdownHook(hook);
      System.out.println("busy");
      System.exit(System.in.read() < 0 ? 1 : 0);
    }

    private static void use(Section monitor, Section lock) throws Exception {
      while (true) {
        monitor.hold(() -> lock.hold(Busy::visit));
        lock.hold(() -> Kit.sleep(1));
      }
    }

    private static void visit() {
      visits.incrementAndGet();
      Thread.yield();
    }

    private static void awaitVisits() {
      int before = visits.get();
      Kit.await("the users go on", () -> visits.get() > before + 10);
      System.out.println("hook ended");
    }
  }
}
