package dev.sponsor.agent.fallback;

import dev.sponsor.agent.fallback.JvmDump.HeldMonitor;
import dev.sponsor.agent.fallback.ThreadReading.Blocker;
import dev.sponsor.model.ApplicationCode;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads what {@link DumpWriter} wrote. */
final class DumpParser {
  private final DataInputStream in;
  private final List<StackTraceElement> frames = new ArrayList<>();

  // Ten thousand threads have only a few different stacks.
  private final Map<List<StackTraceElement>, List<StackTraceElement>> stacks = new HashMap<>();

  private DumpParser(InputStream bytes) {
    in = new DataInputStream(bytes);
  }

  /**
   * Reads a dump, and has {@link ApplicationCode} learn from where its classes have come.
   *
   * @throws IOException if it is truncated or damaged
   */
  static JvmDump parse(InputStream bytes) throws IOException {
    try {
      return new DumpParser(bytes).dump();
    } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new IOException("a state or a frame is unknown", e);
    }
  }

  private JvmDump dump() throws IOException {
    String release = in.readUTF().replaceFirst("^1\\.", "");
    boolean hasVirtualThreads = in.readBoolean();
    String command = in.readUTF();
    while (in.readBoolean()) {
      ApplicationCode.note(in.readUTF(), in.readUTF(), command);
    }
    in.skipNBytes(Integer.BYTES); // how many the first reading has left out
    Map<Long, ThreadReading> earlier = threads();
    int unread = in.readInt();
    Map<Long, ThreadReading> later = threads();
    Map<HeldMonitor, List<StackTraceElement>> entries = new HashMap<>();
    while (in.readBoolean()) {
      entries.put(new HeldMonitor(in.readLong(), in.readInt()), stack());
    }
    return new JvmDump(release, hasVirtualThreads, earlier, later, unread, entries);
  }

  private Map<Long, ThreadReading> threads() throws IOException {
    Map<Long, ThreadReading> threads = new LinkedHashMap<>();
    while (in.readBoolean()) {
      ThreadReading thread =
          new ThreadReading(
              in.readLong(),
              in.readUTF(),
              in.readInt(),
              Thread.State.valueOf(in.readUTF()),
              in.readLong(),
              in.readLong(),
              in.readBoolean()
                  ? new Blocker(in.readUTF(), in.readInt(), in.readLong(), in.readUTF())
                  : null,
              stack());
      threads.put(thread.id(), thread);
    }
    return threads;
  }

  private List<StackTraceElement> stack() throws IOException {
    List<StackTraceElement> stack = new ArrayList<>();
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      int number = in.readInt();
      if (number == frames.size()) {
        frames.add(frame());
      }
      // Some releases show the frames of hidden classes, such as a lambda's.
      if (!frames.get(number).getClassName().contains("/")) {
        stack.add(frames.get(number));
      }
    }
    return stacks.computeIfAbsent(List.copyOf(stack), first -> first);
  }

  private StackTraceElement frame() throws IOException {
    String type = in.readUTF();
    String method = in.readUTF();
    String file = in.readUTF();
    return new StackTraceElement(type, method, file.isEmpty() ? null : file, in.readInt());
  }
}
