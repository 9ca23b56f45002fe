package dev.sponsor.kinds.io;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.jdk.linux.ChildProcess;
import dev.sponsor.jdk.linux.ProcText;
import dev.sponsor.model.ResourceType;
import java.io.InputStream;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads who waits for a child process: for its end, or at one of its pipes. */
public final class ProcessDumpReader implements DumpReader {
  private final ThreadDump dump;
  private final IdentityHashMap<Process, ResourceType> states = new IdentityHashMap<>();
  private final IdentityHashMap<Thread, Integer> descriptors = new IdentityHashMap<>();
  private @Nullable List<ChildProcess> children;

  /** A reader of that dump. */
  public ProcessDumpReader(ThreadDump dump) {
    this.dump = dump;
  }

  @Override
  public @Nullable DumpedResource claimByFrames(DumpedThread seen) {
    if (!isAtFile(seen) && seen.blocker() == null) {
      return null;
    }
    for (ChildProcess child : children()) {
      if (awaits(seen, child)) {
        ResourceType type = states.computeIfAbsent(child.process(), unused -> stateOf(child));
        DumpedResource resource = dump.resource(this, type, child.process());
        resource.name = child.name();
        // A process that is not blocked on this JVM will get to its end.
        resource.timed = type == IoWording.PROCESS;
        return resource;
      }
    }
    return null;
  }

  private List<ChildProcess> children() {
    children = children != null ? children : ChildProcess.all();
    return children;
  }

  private boolean awaits(DumpedThread seen, ChildProcess child) {
    Object blocker = seen.blocker();
    return blocker != null ? child.endsWaitOn(blocker) : isAtPipeOf(seen, child.process());
  }

  private ResourceType stateOf(ChildProcess child) {
    Process process = child.process();
    for (InputStream output : List.of(process.getInputStream(), process.getErrorStream())) {
      if (!isInUse(output) && child.hasFilled(output)) {
        return IoWording.FULL_PIPE;
      }
    }
    return child.awaitsInput() && !isInUse(process.getOutputStream())
        ? IoWording.EMPTY_PIPE
        : IoWording.PROCESS;
  }

  private boolean isInUse(Object stream) {
    return dump.threads().stream().anyMatch(seen -> holds(seen, stream));
  }

  private boolean isAtPipeOf(DumpedThread seen, Process process) {
    return holds(seen, process.getInputStream())
        || holds(seen, process.getErrorStream())
        || holds(seen, process.getOutputStream());
  }

  private boolean holds(DumpedThread seen, Object stream) {
    // A pinned thread does not show which stream it has locked.
    Thread carrier =
        Threads.isVirtual(seen.thread()) && isAtFile(seen)
            ? VirtualThreads.carrier(seen.thread())
            : null;
    int awaited =
        carrier == null
            ? ProcText.NONE
            : descriptors.computeIfAbsent(carrier, ProcText::descriptorAwaitedBy);
    return awaited != ProcText.NONE
        ? awaited == ChildProcess.descriptorOf(stream)
        : seen.held().stream().anyMatch(held -> held.monitor() == stream);
  }

  private static boolean isAtFile(DumpedThread seen) {
    return seen.isInNative() && seen.stack().get(0).getClassName().startsWith("java.io.File");
  }
}
