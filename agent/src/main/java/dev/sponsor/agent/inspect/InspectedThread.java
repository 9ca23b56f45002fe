package dev.sponsor.agent.inspect;

import dev.sponsor.agent.code.FrameCode;
import dev.sponsor.agent.code.LoadedCode;
import dev.sponsor.agent.code.Prospect;
import dev.sponsor.dump.DumpedThread;
import dev.sponsor.hazard.ProgramFrames;
import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Inspection;
import dev.sponsor.jdk.References;
import dev.sponsor.jdk.Synchronizers;
import dev.sponsor.jdk.Threads;
import dev.sponsor.jdk.Threads.Activity;
import dev.sponsor.jobs.JobRunner;
import dev.sponsor.kinds.io.IoWording;
import dev.sponsor.model.ApplicationCode;
import dev.sponsor.model.JobRole;
import dev.sponsor.model.ResourceType.Trait;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import dev.sponsor.tasks.ThreadTask;
import dev.sponsor.usages.Signals;
import java.io.PipedInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One thread, and what its frames and its code say about it. Each fact is worked out once. */
final class InspectedThread {
  private static final Pattern SHUTDOWN_CALL =
      Pattern.compile(
          "(?i)closeFuture|onDispose|never|.*(wait|block|until)\\w*(shutdown|exit|stop|clos|terminat|quit).*|.*(forever|keepAlive).*");
  private static final Pattern SHUTDOWN_SIGNAL =
      Pattern.compile("(?i).*(shut_?down|stop|exit|quit|clos|terminat|running|forever|alive).*");

  final DumpedThread seen;

  /** Its index among the draft's tasks. */
  final int task;

  final long stillNanos;

  /** Whether it has not run for long enough that it may be stuck. */
  final boolean still;

  /** The index of its innermost frame of the application, or {@link ApplicationCode#NONE}. */
  final int ownFrame;

  private final WaitDraft draft;
  private final LoadedCode code;
  private @Nullable JobRole role;
  private @Nullable Occupation occupation;
  private @Nullable Prospect prospect;
  private @Nullable Set<Object> reach;

  InspectedThread(
      DumpedThread seen, long stillNanos, boolean still, WaitDraft draft, LoadedCode code) {
    this.seen = seen;
    this.stillNanos = stillNanos;
    this.still = still;
    this.draft = draft;
    this.code = code;
    task = draft.indexOf(seen);
    ownFrame = ApplicationCode.firstIn(seen.stack());
  }

  Thread thread() {
    return seen.thread();
  }

  JobRole role() {
    role = role != null ? role : JobFrames.roleOf(seen.stack());
    return role;
  }

  Occupation occupation() {
    occupation = occupation != null ? occupation : classify();
    return occupation;
  }

  /** Tells whether it stands in the same wait as another, and so is no producer for that. */
  boolean isBlockedLike(InspectedThread other) {
    return still && seen.stack().equals(other.seen.stack());
  }

  boolean hasOwnCode() {
    return ownFrame != ApplicationCode.NONE;
  }

  /** Tells whether a library waits on its behalf, so that any kind of call may end the wait. */
  boolean waitsInLibrary() {
    return ApplicationCode.firstOutsideJdk(seen.stack()) != ownFrame;
  }

  /** The code of its frame with that index. */
  FrameCode codeAt(int frame) {
    return code.at(seen.stack(), frame);
  }

  /** The code of the frame that called the JDK in order to wait. */
  @Nullable FrameCode waitingCode() {
    int frame = ApplicationCode.firstOutsideJdk(seen.stack());
    return frame == ApplicationCode.NONE ? null : codeAt(frame);
  }

  /** Tells whether its wait, or its sleep, has no time-out or only an endless one. */
  boolean waitsWithoutEnd() {
    if (!seen.timed()) {
      return true;
    } else if (Threads.attachment(thread()) instanceof ThreadTask known
        && (known.waitsWithoutEnd || known.parkedOn() != null)) {
      // The hook has seen the time-out itself.
      return known.waitsWithoutEnd;
    } else if (seen.activity() == Activity.IN_WAIT && seen.blocker() instanceof PipedInputStream) {
      return true;
    }
    FrameCode call = seen.idleWorker() ? null : waitingCode();
    return seen.isIn("java.util.concurrent.ExecutorService", "close")
        || (seen.isIn("kotlinx.coroutines.BlockingCoroutine", "joinBlocking")
            && !hasDelayedCoroutine())
        || (call != null
            && (call.hasEndlessTimeOut()
                || (seen.activity() == Activity.IN_WAIT
                    && !waitsInLibrary()
                    && call.ignoresTimeOut())))
        || (hasOwnCode() && waitsInLibrary() && codeAt(ownFrame).hasEndlessTimeOut());
  }

  /** The kinds of call that end its wait, as in {@link Signals}. */
  int awaitedSignals() {
    Object blocker = seen.blocker();
    if (seen.activity() == Activity.IN_WAIT) {
      return Signals.NOTIFY;
    } else if (Futures.isSignaller(blocker) || Futures.isFuture(blocker)) {
      return Signals.FUTURE;
    } else if (Synchronizers.isSemaphore(blocker)) {
      return Signals.SEMAPHORE;
    }
    String call = Objects.requireNonNullElse(ProgramFrames.call(seen.stack()), "");
    if (call.matches(".*(Queue|Deque)\\.(put|offer|transfer).*")) {
      return Signals.TAKE;
    } else if (call.matches(".*(Queue|Deque|WatchService)\\..*")) {
      return Signals.PUT;
    }
    return call.startsWith("Condition.")
        ? Signals.CONDITION
        : call.matches("(CountDownLatch|CyclicBarrier|Phaser|Exchanger)\\..*")
            ? Signals.ARRIVE
            : Signals.ANY;
  }

  /** Tells whether the application's code ahead of it makes one of those kinds of call. */
  boolean maySignal(int kinds) {
    return (prospect().signals() & kinds) != 0;
  }

  /** What its body, its job, and the static fields that the code ahead of it reads, lead to. */
  Set<Object> reach() {
    if (reach == null) {
      List<Object> roots = new ArrayList<>(prospect().statics());
      roots.add(thread());
      Stream.ofNullable(Inspection.body(thread())).forEach(roots::add);
      if (Threads.attachment(thread()) instanceof ThreadTask known) {
        Stream.ofNullable(JobRunner.workOf(known)).forEach(roots::add);
      }
      reach = HeapWalk.from(roots);
    }
    return reach;
  }

  /** Tells whether it is in a task that goes on until it is told to stop. */
  boolean runsForEver() {
    for (int i = 0; i < seen.stack().size(); i++) {
      if (ApplicationCode.includes(seen.stack().get(i).getClassName())
          && codeAt(i).repeatsForEver()) {
        return true;
      }
    }
    return false;
  }

  private Prospect prospect() {
    prospect = prospect != null ? prospect : code.ahead(seen.stack());
    return prospect;
  }

  /** {@code runBlocking} serves the delays of its own coroutines, by a time-out. */
  private boolean hasDelayedCoroutine() {
    Object loop = References.valueOf(seen.blocker(), "eventLoop");
    return HeapWalk.from(
            Stream.of("_delayed", "_delayed$volatile")
                .map(name -> References.valueOf(loop, name))
                .filter(Objects::nonNull)
                .toList())
        .stream()
        .anyMatch(Runnable.class::isInstance);
  }

  private Occupation classify() {
    List<StackTraceElement> stack = seen.stack();
    ResourceState awaited = draft.awaitedBy(task);
    if (seen.idleWorker() || JobFrames.awaitsTimer(stack)) {
      return Occupation.IDLE;
    } else if (JobFrames.selects(stack) || JobFrames.accepts(stack)) {
      return Occupation.LISTENING;
    } else if (!still || (awaited != null && awaited.timed()) || !waitsWithoutEnd()) {
      return Occupation.WORKING;
    } else if (awaited == null && seen.activity() == Activity.RUNNABLE) {
      return seen.isInNative()
          ? Occupation.LISTENING
          : stack.isEmpty() ? Occupation.IDLE : Occupation.WORKING;
    } else if (awaited != null && !isOpen(awaited)) {
      return Occupation.WAITING;
    }
    boolean network = awaited != null && awaited.type() == IoWording.NETWORK;
    if (!network && awaitsShutdown()) {
      return Occupation.AWAITING_SHUTDOWN;
    }
    return consumes(network) ? Occupation.CONSUMING : Occupation.WAITING;
  }

  /** Tells whether no task is sure to be the one that ends the wait. */
  private static boolean isOpen(ResourceState awaited) {
    return awaited.links().stream().noneMatch(ResourceLink::certain)
        && !awaited.type().has(Trait.GUARDS_CODE)
        && !awaited.type().has(Trait.DECISIVE)
        && !awaited.type().has(Trait.RUNS_JOBS);
  }

  private boolean awaitsShutdown() {
    if (seen.isIn("java.lang.Thread", "sleep")
        || seen.blocker() == thread()
        || seen.isIn("java.util.concurrent.ThreadPoolExecutor", "awaitTermination")) {
      return true;
    }
    for (StackTraceElement frame : seen.calledFrames()) {
      boolean serves =
          frame.getClassName().endsWith("Server") && frame.getMethodName().matches("join|await");
      if (serves || SHUTDOWN_CALL.matcher(frame.getMethodName()).matches()) {
        return true;
      }
    }
    if (!hasOwnCode()) {
      return role() == JobRole.MAIN;
    }
    FrameCode own = codeAt(ownFrame);
    Pattern words = waitsInLibrary() ? SHUTDOWN_CALL : SHUTDOWN_SIGNAL;
    boolean lasting =
        role() != JobRole.REQUEST && role() != JobRole.CALLBACK && role() != JobRole.TEST;
    return lasting
        && (own.awaitsNewObject()
            || SHUTDOWN_CALL.matcher(seen.stack().get(ownFrame).getMethodName()).matches()
            || own.namesOnLine().stream().anyMatch(words.asMatchPredicate()));
  }

  private boolean consumes(boolean network) {
    int awaits = awaitedSignals();
    boolean answer =
        awaits == Signals.TAKE
            || seen.isIn("java.io.PipedInputStream", "awaitSpace")
            || awaits == Signals.FUTURE
            || Synchronizers.isLatch(seen.blocker());
    if (answer && !network) {
      return false;
    } else if (hasOwnCode() && !codeAt(ownFrame).isKnown() && !network) {
      // Without its code, a wait for input is taken for what it mostly is.
      return true;
    }
    boolean client = network && (waitsInLibrary() || seen.blocker() != null);
    for (int i = 0; i < seen.stack().size(); i++) {
      // A client's own loops only put one answer together.
      boolean library = !hasOwnCode() || i < ownFrame;
      boolean ours = ApplicationCode.includes(seen.stack().get(i).getClassName());
      if ((ours
              || (library && !network && awaits == Signals.PUT)
              || (library && !hasOwnCode() && role() != JobRole.REQUEST))
          && codeAt(i).feedsLoop(client, !ours)) {
        return true;
      }
    }
    return false;
  }
}
