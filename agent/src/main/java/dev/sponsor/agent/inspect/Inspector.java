package dev.sponsor.agent.inspect;

import static java.util.stream.Collectors.toSet;

import dev.sponsor.agent.code.Examiner;
import dev.sponsor.agent.code.LoadedCode;
import dev.sponsor.dump.DumpReader;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.dump.ThreadDump;
import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.VirtualThreads;
import dev.sponsor.kinds.classinit.ClassInitDumpReader;
import dev.sponsor.kinds.connections.ConnectionDumpReader;
import dev.sponsor.kinds.futures.FutureDumpReader;
import dev.sponsor.kinds.io.NetworkDumpReader;
import dev.sponsor.kinds.io.ProcessDumpReader;
import dev.sponsor.kinds.locks.LockDumpReader;
import dev.sponsor.kinds.monitors.MonitorDumpReader;
import dev.sponsor.kinds.pools.CarrierDumpReader;
import dev.sponsor.kinds.pools.PoolDumpReader;
import dev.sponsor.kinds.signals.SignalDumpReader;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.JobRole;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot;
import dev.sponsor.model.Snapshot.Observation;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.model.Snapshot.TaskState;
import dev.sponsor.observe.Snapshots;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Takes one look at a JVM, and puts all that is known or can be guessed of its waits in a snapshot.
 */
public final class Inspector {
  /**
   * What one look has shown.
   *
   * @param snapshot the waits, with every stack
   * @param waiting the ids of the threads that are still in a wait, and are not merely idle
   * @param unread how many virtual threads it has left out
   */
  public record Look(Snapshot snapshot, Set<Long> waiting, int unread) {}

  private final Instrumentation tools;
  private final Stillness stillness;
  private final boolean withAgent;

  /** One that asks the model too, if the JVM has the agent. */
  public Inspector(Instrumentation tools, Stillness stillness, boolean withAgent) {
    this.tools = tools;
    this.stillness = stillness;
    this.withAgent = withAgent;
  }

  /**
   * Looks. That may block, in a class loader of the program. So only an {@link Examiner} may call
   * it.
   *
   * @param patienceNanos for how long a thread must not have run before it may be stuck
   */
  public Look look(long patienceNanos) {
    Predicate<Thread> isStill = thread -> stillness.nanosOf(thread) >= patienceNanos;
    List<Thread> threads = new ArrayList<>(List.of(Threads.platformThreads()));
    VirtualThreadSample sample = new VirtualThreadSample(isStill);
    threads.addAll(Threads.virtualThreads(sample));
    VirtualThreads.mounted().stream()
        .filter(thread -> threads.stream().noneMatch(listed -> listed == thread))
        .toList()
        .forEach(threads::add);
    ThreadDump dump = new ThreadDump(threads);
    Snapshot present = dump.read(readersOf(dump, isStill));
    WaitDraft draft =
        new WaitDraft(
            withAgent
                ? Snapshots.take(dump.threads().stream().map(DumpedThread::thread).toList())
                : present);
    if (withAgent) {
      draft.complete(present);
    }

    Scene scene =
        new Scene(
            draft, new LoadedCode(tools::getAllLoadedClasses), withAgent, sample.isComplete());
    for (DumpedThread seen : dump.threads()) {
      // Asked only now, so that a thread which has moved since its stack was read is not still.
      long nanos =
          JobFrames.selects(seen.stack())
              ? stillness.quietNanosOf(seen.thread())
              : stillness.nanosOf(seen.thread());
      scene.add(new InspectedThread(seen, nanos, nanos >= patienceNanos, draft, scene.code));
    }
    scene.threads().forEach(thread -> describe(thread, draft));
    scene.threads().forEach(InspectedThread::occupation);
    ProducerGuesses.addTo(scene);
    List<Observation> observations = new StallObserver(scene).observations();
    Set<Long> waiting =
        scene.threads().stream()
            .filter(each -> isWaiting(each, draft))
            .map(each -> Threads.id(each.thread()))
            .collect(toSet());
    return new Look(draft.toSnapshot(observations), waiting, sample.unread());
  }

  /** Has {@link ApplicationCode} learn from the classes that no transformer has seen. */
  public static void noteLoadedClasses(Instrumentation tools) {
    for (Class<?> type : tools.getAllLoadedClasses()) {
      if (type.getClassLoader() != null && !type.isArray() && !type.isHidden()) {
        ApplicationCode.note(type.getName(), type.getProtectionDomain());
      }
    }
  }

  private static boolean isWaiting(InspectedThread thread, WaitDraft draft) {
    return thread.still
        && draft.awaitedBy(thread.task) != null
        && (thread.occupation() == Occupation.WAITING || thread.occupation() == Occupation.WORKING)
        && (thread.hasOwnCode()
            || thread.role() == JobRole.REQUEST
            || thread.role() == JobRole.CALLBACK);
  }

  /** One reader for each kind of wait that shows in the JDK's own state. */
  private static List<DumpReader> readersOf(ThreadDump dump, Predicate<Thread> isStill) {
    PoolDumpReader pools = new PoolDumpReader(dump);
    return List.of(
        new CarrierDumpReader(dump, isStill),
        new ClassInitDumpReader(dump, isStill),
        new ProcessDumpReader(dump),
        new NetworkDumpReader(dump),
        new ConnectionDumpReader(dump),
        // Before the others, since a thread that any condition has woken waits for that condition's
        // lock.
        new LockDumpReader(dump),
        pools,
        new FutureDumpReader(dump, pools),
        new MonitorDumpReader(dump, ProgramFrames::line),
        // Last, since it claims whatever is left.
        new SignalDumpReader(dump));
  }

  /** Gives a thread's task its stack, and the length of its wait and whether that can time out. */
  private void describe(InspectedThread thread, WaitDraft draft) {
    TaskState task = draft.tasks.get(thread.task);
    ResourceState awaited = draft.awaitedBy(thread.task);
    boolean timed =
        task.timed() && !(thread.still && thread.seen.timed() && thread.waitsWithoutEnd());
    long nanos = thread.stillNanos;
    if (awaited != null && awaited.type().has(Trait.PINS_WORKERS)) {
      // A thread that is ready has no clock of its own.
      nanos = VirtualThreads.mounted().stream().mapToLong(stillness::nanosOf).min().orElse(0);
    }
    draft.tasks.set(
        thread.task, task.waitingFor(task.awaited(), timed, nanos).at(thread.seen.stack()));
  }
}
