package dev.sponsor.kinds.signals;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.Blockers;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.model.ResourceType;

/** Claims any parked thread. Nothing in a dump shows who would signal it. */
public final class SignalDumpReader implements DumpReader {
  private final ThreadDump dump;

  /** A reader of that dump. */
  public SignalDumpReader(ThreadDump dump) {
    this.dump = dump;
  }

  @Override
  public DumpedResource claim(DumpedThread seen, Object blocker) {
    ResourceType type = Synchronizers.isLatch(blocker) ? SignalWording.LATCH : SignalWording.SIGNAL;
    return dump.resource(this, type, Blockers.shared(blocker));
  }
}
