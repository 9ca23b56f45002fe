package dev.sponsor.kinds.classinit;

import static java.util.Objects.requireNonNull;

import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedResource;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.jdk.CpuProbe;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads who waits for a class that another thread is initialising. The JVM calls such a thread
 * runnable, and names the class only in the text of a thread dump.
 */
public final class ClassInitDumpReader implements DumpReader {
  private static final Set<String> INITIALISING_NATIVES =
      Set.of("forName0", "ensureClassInitialized0", "allocateInstance", "newInstance0", "invoke0");
  private static final Pattern HEADER = Pattern.compile("\" #(\\d+) ");
  private static final String WAITING = "- waiting on the Class initialization monitor for ";

  private record Initialiser(Thread thread, StackTraceElement frame) {}

  private final ThreadDump dump;
  private final Predicate<Thread> isStill;
  private final Map<String, Initialiser> initialisers = new HashMap<>();
  private @Nullable Map<Long, String> awaitedClasses;
  private boolean guessing;

  /** {@code isStill} tells whether a thread has lately used no CPU. */
  public ClassInitDumpReader(ThreadDump dump, Predicate<Thread> isStill) {
    this.dump = dump;
    this.isStill = isStill;
    for (DumpedThread seen : dump.threads()) {
      for (StackTraceElement frame : seen.stack()) {
        if (frame.getMethodName().equals("<clinit>")) {
          initialisers.put(frame.getClassName(), new Initialiser(seen.thread(), frame));
        }
      }
    }
  }

  @Override
  public @Nullable DumpedResource claimByFrames(DumpedThread seen) {
    Thread runner = CpuProbe.runnerOf(seen.thread());
    if (initialisers.isEmpty() || runner == null || !mayWait(seen)) {
      return null;
    }
    awaitedClasses = awaitedClasses != null ? awaitedClasses : askJvm();
    String type = awaitedClasses.get(Threads.id(runner));
    if (type == null && !guessing) {
      return null;
    }
    // A class is also under way while its superclass's initialiser runs, with no frame of its own.
    List<Initialiser> candidates =
        type != null && initialisers.containsKey(type)
            ? List.of(requireNonNull(initialisers.get(type)))
            : initialisers.values().stream()
                .filter(each -> each.thread() != seen.thread())
                .toList();
    if (candidates.isEmpty()) {
      return null;
    }
    Initialiser first = candidates.get(0);
    Object key = candidates.size() == 1 ? first : seen;
    DumpedResource resource = dump.resource(this, ClassInitWording.CLASS_INITIALISATION, key);
    if (resource.need == Need.UNKNOWN) {
      resource.need = Need.ANY;
      String known = candidates.size() == 1 ? first.frame().getClassName() : type;
      resource.name = "the initialiser of " + (known != null ? known : "a class");
      candidates.forEach(
          each -> dump.link(resource, each.thread(), false, Sites.lineOf(each.frame())));
    }
    return resource;
  }

  private boolean mayWait(DumpedThread seen) {
    return seen.activity() == Activity.RUNNABLE
        && !seen.stack().isEmpty()
        && (!seen.isInNative()
            || INITIALISING_NATIVES.contains(seen.stack().get(0).getMethodName()))
        && isStill.test(seen.thread());
  }

  /** The class that each platform thread waits for, by the thread's id. */
  private Map<Long, String> askJvm() {
    Map<Long, String> awaited = new HashMap<>();
    try {
      long thread = 0;
      for (String line : Inspection.diagnosticCommand("Thread.print").lines().toList()) {
        Matcher header = HEADER.matcher(line);
        if (line.startsWith("\t" + WAITING)) {
          awaited.put(thread, line.substring(1 + WAITING.length()));
        }
        // The last match, since a thread's name may look like the rest of a header.
        while (header.find()) {
          thread = header.group(1).length() < 19 ? Long.parseLong(header.group(1)) : 0;
        }
      }
    } catch (ReflectiveOperationException | LinkageError withoutTheModule) {
      guessing = true;
    }
    return awaited;
  }
}
