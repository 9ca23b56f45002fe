package dev.sponsor.tests.inheritance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.Sponsor;
import dev.sponsor.tests.Kit;
import dev.sponsor.tests.Kit.Body;
import dev.sponsor.tests.ThreadKind;
import dev.sponsor.tests.inheritance.Primitive.Section;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A thread that does what it is told, and sponsors nobody in between. */
public final class Puppet implements AutoCloseable {
  private static final Body RETURN = () -> {};

  private final Queue<Body> orders = new ConcurrentLinkedQueue<>();
  private final Kit.Actor actor;
  private volatile boolean idle;
  private volatile int depth;

  /** Starts a thread of that kind. */
  public Puppet(ThreadKind kind, String name, int priority) {
    actor = Kit.start(kind, name, priority, this::obey);
  }

  /** Starts a virtual thread. */
  public Puppet(String name, int priority) {
    this(ThreadKind.VIRTUAL, name, priority);
  }

  /** The thread. */
  public Thread thread() {
    return actor.thread();
  }

  /** Has it run the body, and waits until it has. */
  public void run(Body body) {
    AtomicBoolean done = new AtomicBoolean();
    order(
        () -> {
          body.run();
          done.set(true);
        });
    await("finishes", () -> done.get() && idle);
  }

  /** Has it run the body, and waits until it blocks in there. */
  public void block(Body body) {
    AtomicBoolean begun = new AtomicBoolean();
    order(
        () -> {
          begun.set(true);
          body.run();
        });
    await("blocks", () -> begun.get() && thread().getState() != Thread.State.RUNNABLE);
    assertThat(idle).as("%s got through", thread()).isFalse();
  }

  /** Has it enter a section that is free, and stay inside until {@link #leave}. */
  public void enter(Section section) {
    order(() -> section.hold(this::obey));
    awaitIdle();
  }

  /** The same for a section that is taken: waits only until it blocks. */
  public void queueFor(Section section) {
    block(() -> section.hold(this::obey));
  }

  /** Has it leave the innermost section. */
  public void leave() {
    order(RETURN);
    awaitIdle();
  }

  /** Waits until it has carried out every order. */
  public void awaitIdle() {
    await("is idle", this::isIdle);
  }

  /** Tells whether it has. */
  public boolean isIdle() {
    return orders.isEmpty() && idle;
  }

  /** Waits until it has that effective priority. */
  public void expect(int priority) {
    expect(thread(), priority);
  }

  /** Waits until a thread has that effective priority. */
  public static void expect(Thread thread, int priority) {
    try {
      Kit.await("a priority", () -> Sponsor.effectivePriority(thread) == priority);
    } catch (AssertionError e) {
      assertThat(Sponsor.effectivePriority(thread)).as("%s", thread).isEqualTo(priority);
      throw e;
    }
  }

  /** Checks that it has that effective priority already. */
  public void is(int priority) {
    assertThat(Sponsor.effectivePriority(thread())).as("%s", thread()).isEqualTo(priority);
  }

  /** Has it leave every section and end. It does not wait for one that is blocked. */
  @Override
  public void close() {
    for (int i = depth + 2; i > 0; i--) {
      order(RETURN);
    }
  }

  private void await(String what, BooleanSupplier condition) {
    Kit.await(thread().getName() + " " + what, () -> condition.getAsBoolean() || hasFailed());
  }

  private boolean hasFailed() {
    if (!thread().isAlive()) {
      actor.awaitEnd();
    }
    return false;
  }

  private void order(Body body) {
    orders.add(body);
    LockSupport.unpark(thread());
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only its own thread writes.
  private void obey() throws Exception {
    depth++;
    try {
      for (Body body = next(); body != RETURN; body = next()) {
        body.run();
      }
    } finally {
      depth--;
    }
  }

  private Body next() {
    while (orders.isEmpty()) {
      idle = true;
      LockSupport.park();
    }
    idle = false;
    return orders.remove();
  }
}
