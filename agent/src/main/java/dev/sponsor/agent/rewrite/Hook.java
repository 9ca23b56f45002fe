package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.NewCode;
import org.objectweb.asm.Opcodes;

/** Every static method of {@link #BRIDGE} that rewritten application code calls. */
public enum Hook {
  POLL("poll", "()V"),
  POLL_OWN("pollOwn", "()V"),

  MONITOR_ENTERING("monitorEntering", "()V"),
  MONITOR_EXITED("monitorExited", "()V"),
  MONITOR_LEAVING("monitorLeaving", "()V"),
  /** Takes the monitor. */
  WAITING("waiting", "(Ljava/lang/Object;)V"),
  BLOCKING("blocking", "()V"),
  UNBLOCKED("unblocked", "()V"),
  YIELDING("yielding", "()V"),
  /** Takes the monitor and the site. */
  ORDERING("ordering", "(Ljava/lang/Object;I)V"),

  /** Takes the receiver, whether the call waits for ever, and the site. */
  ORDERING_LOCK("orderingLock", "(Ljava/lang/Object;II)V"),

  /** Takes the receiver and the site. */
  LOCKING("locking", "(Ljava/lang/Object;I)V"),
  /** Takes the site. */
  AT("at", "(I)V"),
  /** Takes the site. */
  BORROWING("borrowing", "(I)V"),

  /** Takes a new synchronizer and the site. */
  CREATED("created", "(Ljava/lang/Object;I)V"),
  /** Takes the receiver, the {@link CallKind#signal} bit and the site. */
  SIGNALLING("signalling", "(Ljava/lang/Object;II)V"),
  /** Takes what {@link #SIGNALLING} will be given later in the method. */
  WILL_SIGNAL("willSignal", "(Ljava/lang/Object;II)V"),
  /** Takes a class, and tells whether its static fields can be read with no wait. */
  IS_INITIALISED("isInitialised", "(Ljava/lang/Class;)Z"),
  /** Takes an array, and returns the class of its elements. */
  ELEMENT_CLASS("elementClass", "(Ljava/lang/Object;)Ljava/lang/Object;"),
  /** Takes a mask of {@link CallKind#signal} bits. */
  MAY_SIGNAL("maySignal", "(I)V"),

  FETCHING_JOB("fetchingJob", "()V"),
  FETCHED_JOB("fetchedJob", "()V"),

  /** Takes the priority. */
  ENTER_PRIORITY("enterPriority", "(I)V"),
  EXIT_PRIORITY("exitPriority", "()V"),
  /** Takes the result and the priority, and returns the result to use. */
  DEFERRED_RESULT("deferredResult", "(Ljava/lang/Object;I)Ljava/lang/Object;"),
  /** Takes the rule's index. */
  ENTER_PRODUCERS("enterProducers", "(I)V"),
  EXIT_PRODUCERS("exitProducers", "()V"),
  /** Takes {@code this}, or null in a static method, and the rule's index. */
  ACQUIRING("acquiring", "(Ljava/lang/Object;I)V"),
  /** Takes whether the resource was acquired. */
  ACQUIRE_ENDED("acquireEnded", "(Z)V"),
  /** Takes the result, which is null if the resource was not acquired. */
  ACQUIRE_ENDED_WITH("acquireEndedWith", "(Ljava/lang/Object;)V"),
  /** Takes {@code this}, or null in a static method, and the rule's index. */
  RELEASING("releasing", "(Ljava/lang/Object;I)V"),
  RELEASE_ENDED("releaseEnded", "()V"),

  /** Takes what may be a data source. */
  CONNECTING("connecting", "(Ljava/lang/Object;)V"),
  /** Takes the connection, or null after an exception. */
  CONNECTED("connected", "(Ljava/lang/Object;)V"),
  /** Takes what may be a connection. */
  CLOSING("closing", "(Ljava/lang/Object;)V"),
  CLOSED("closed", "()V"),
  /** Stands in for {@code Condition.await} in a library's own blocking queue. */
  AWAIT_IN_ORDER("awaitInOrder", "(Ljava/util/concurrent/locks/Condition;)V"),
  AWAIT_NANOS_IN_ORDER("awaitNanosInOrder", "(Ljava/util/concurrent/locks/Condition;J)J"),
  /** Stands in for a timed {@code BlockingQueue.poll}. The verifier would load a narrower type. */
  POLL_IN_ORDER(
      "pollInOrder", "(Ljava/lang/Object;JLjava/util/concurrent/TimeUnit;)Ljava/lang/Object;");

  /**
   * The generated class that forwards to the runtime's hooks. It is in {@code java.lang} because
   * nearly every class loader delegates that package and every module reads it.
   */
  public static final String BRIDGE = "java/lang/SponsorHooks";

  @SuppressWarnings("ImmutableEnumChecker") // It is a record of strings.
  private final MemberRef target;

  Hook(String method, String descriptor) {
    target = new MemberRef(BRIDGE, method, descriptor);
  }

  /** Adds the call to code that has pushed its arguments. */
  void call(NewCode code) {
    code.op(Opcodes.INVOKESTATIC, target);
  }
}
