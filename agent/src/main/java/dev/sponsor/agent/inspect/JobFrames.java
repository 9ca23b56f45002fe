package dev.sponsor.agent.inspect;

import dev.sponsor.backport.Lists;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.JobRole;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Knows by a thread's frames what job it is in, or that it listens for the next. */
public final class JobFrames {
  /** A method that runs jobs of one role. Libraries are often shaded, so a name's end is given. */
  private record Runner(JobRole role, String classEnding, String method) {
    boolean matches(StackTraceElement frame) {
      return frame.getMethodName().startsWith(method) && frame.getClassName().endsWith(classEnding);
    }
  }

  // The first that is on a stack decides, however deep it is.
  private static final List<Runner> RUNNERS =
      List.of(
          new Runner(JobRole.EXIT, "java.lang.ApplicationShutdownHooks", "runHooks"),
          new Runner(JobRole.TEST, ".agent.testing.TestThread", "run"),
          new Runner(JobRole.TEST, ".junit.platform.commons.util.ReflectionUtils", "invokeMethod"),
          new Runner(JobRole.TEST, ".junit.runners.model.FrameworkMethod", "invokeExplosively"),
          new Runner(JobRole.TEST, ".testng.internal.invokers.TestInvoker", "invokeMethod"),
          new Runner(JobRole.CALLBACK, ".SingleThreadIoEventLoop", "run"),
          new Runner(JobRole.CALLBACK, "EventLoop", "run"),
          new Runner(JobRole.CALLBACK, ".xnio.nio.WorkerThread", "run"),
          new Runner(JobRole.CALLBACK, ".AbstractMultiworkerIOReactor$Worker", "run"),
          new Runner(JobRole.CALLBACK, "java.awt.event.InvocationEvent", "dispatch"),
          new Runner(JobRole.CALLBACK, "java.awt.EventQueue", "dispatchEvent"),
          new Runner(JobRole.REQUEST, ".catalina.connector.CoyoteAdapter", "service"),
          new Runner(JobRole.REQUEST, ".jetty.server.Server", "handle"),
          new Runner(JobRole.REQUEST, ".undertow.server.Connectors", "executeRootHandler"),
          new Runner(JobRole.REQUEST, ".httpserver.ServerImpl$Exchange", "run"),
          new Runner(JobRole.REQUEST, ".ServerCallImpl$ServerStreamListenerImpl", ""),
          new Runner(JobRole.TASK, ".ThreadPoolExecutor", "runWorker"),
          new Runner(JobRole.TASK, "java.util.concurrent.ForkJoinPool", "runWorker"),
          new Runner(JobRole.TASK, ".ThreadPerTaskExecutor$TaskRunner", "run"),
          new Runner(JobRole.TASK, "java.util.concurrent.FutureTask", "run"),
          new Runner(JobRole.TASK, ".StructuredTaskScopeImpl$SubtaskImpl", "run"),
          new Runner(JobRole.TASK, "java.util.TimerThread", "mainLoop"),
          new Runner(JobRole.TASK, ".QueuedThreadPool$Runner", "run"),
          new Runner(JobRole.TASK, ".CoroutineScheduler$Worker", "run"),
          new Runner(JobRole.TASK, ".DefaultEventExecutor", "run"),
          new Runner(JobRole.TASK, ".EnhancedQueueExecutor$ThreadBody", "run"),
          new Runner(JobRole.TASK, ".SimpleThreadPool$WorkerThread", "run"));

  private static final Pattern SELECTING =
      Pattern.compile("(lockAndDo)?[sS]elect|epollWait\\w*|keventWait|ioUringEnter");

  private JobFrames() {}

  /** The sort of job that it is in. */
  public static JobRole roleOf(List<StackTraceElement> stack) {
    for (Runner runner : RUNNERS) {
      if (stack.stream().anyMatch(runner::matches)) {
        return runner.role();
      }
    }
    boolean main = !stack.isEmpty() && Lists.last(stack).getMethodName().equals("main");
    return main ? JobRole.MAIN : JobRole.NONE;
  }

  /** Tells whether it waits for any of many channels, as an event loop does between callbacks. */
  public static boolean selects(List<StackTraceElement> stack) {
    return innermost(stack)
        .anyMatch(
            frame -> SELECTING.matcher(frame.getMethodName()).matches() && isOfTransport(frame));
  }

  /** Tells whether it waits for a new connection. */
  public static boolean accepts(List<StackTraceElement> stack) {
    return innermost(stack)
        .anyMatch(frame -> frame.getMethodName().equals("accept") && isOfTransport(frame));
  }

  /** Tells whether it is a timer's thread between two tasks. */
  static boolean awaitsTimer(List<StackTraceElement> stack) {
    return ApplicationCode.firstOutsideJdk(stack) == ApplicationCode.NONE
        && stack.stream()
            .anyMatch(
                frame ->
                    frame
                        .getClassName()
                        .matches("java.util.(TimerThread|concurrent.DelayScheduler)"));
  }

  private static boolean isOfTransport(StackTraceElement frame) {
    return frame.getClassName().startsWith("sun.nio.ch.")
        || frame.getClassName().equals("java.net.ServerSocket")
        || frame.getClassName().contains(".netty.channel.");
  }

  /** Those that no callback of the application can be under. */
  private static Stream<StackTraceElement> innermost(List<StackTraceElement> stack) {
    return stack.stream()
        .takeWhile(
            frame -> ApplicationCode.isPlumbing(frame) || frame.getClassName().endsWith(".Native"));
  }
}
