package dev.sponsor.kinds.monitors;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.MonitorView;
import dev.sponsor.model.Snapshot.Need;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads who is at a monitor, and who holds it, from the threads' stacks. */
public final class MonitorDumpReader implements DumpReader {
  private record MonitorOwner(Thread thread, @Nullable String line) {}

  private final ThreadDump dump;
  private final IdentityHashMap<Object, MonitorOwner> owners = new IdentityHashMap<>();

  /** {@code lineOf} picks the line to show from the frames that entered a monitor. */
  public MonitorDumpReader(
      ThreadDump dump, Function<List<StackTraceElement>, @Nullable String> lineOf) {
    this.dump = dump;
    for (DumpedThread seen : dump.threads()) {
      List<StackTraceElement> stack = seen.stack();
      for (MonitorView.Held held : seen.held()) {
        boolean inFrame = held.frame() >= 0 && held.frame() < stack.size();
        String line = inFrame ? lineOf.apply(stack.subList(held.frame(), stack.size())) : null;
        owners.put(held.monitor(), new MonitorOwner(seen.thread(), line));
      }
    }
  }

  @Override
  public @Nullable DumpedResource claim(DumpedThread seen, Object blocker) {
    return switch (seen.activity()) {
      case ENTERING -> dump.resource(this, MonitorWording.MONITOR, blocker);
      case IN_WAIT -> dump.resource(this, MonitorWording.NOTIFICATION, blocker);
      default -> null;
    };
  }

  @Override
  public void describe(DumpedResource resource) {
    if (resource.type == MonitorWording.MONITOR) {
      resource.need = Need.ALL;
      MonitorOwner owner = owners.get(resource.object);
      if (owner != null) {
        dump.link(resource, owner.thread(), true, owner.line());
      }
    }
  }
}
