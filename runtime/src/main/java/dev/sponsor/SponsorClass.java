package dev.sponsor;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A set of tasks that can end a wait. Whoever waits on the class's {@linkplain #newPlaceholder
 * placeholder} or on a {@link SponsorSemaphore} directed at it sponsors the class, and the class's
 * policy says which members get that priority. Unlike the agent's guesses, a class has no CPU
 * budget.
 *
 * {@snippet :
 * SponsorClass solvers = SponsorClass.all();
 * CompletableFuture<Plan> plan = solvers.newPlaceholder();
 * for (Strategy strategy : strategies) {
 *   solvers.add(Sponsor.start(1, () -> plan.complete(strategy.solve())));
 * }
 * return plan.get(); // Every solver runs at this thread's priority until one has finished.
 * }
 *
 * <p>A task may be in several classes, and drops out of them when it ends. This class is
 * thread-safe.
 */
public final class SponsorClass {
  private static final int ALL = 0;
  private static final int ANY = 1;
  private static final int MAX_PRIORITY = 2;

  private final Object handle;

  private SponsorClass(int policy) {
    handle = Agent.newSponsorClass(policy);
  }

  /** Returns an empty class that sponsors every member. */
  public static SponsorClass all() {
    return new SponsorClass(ALL);
  }

  /** Returns an empty class that sponsors one member, for a wait that any of them can end. */
  public static SponsorClass any() {
    return new SponsorClass(ANY);
  }

  /** Returns an empty class that sponsors its most urgent member, and so keeps their order. */
  public static SponsorClass maxPriority() {
    return new SponsorClass(MAX_PRIORITY);
  }

  /**
   * Adds the current thread until the scope closes. Membership is not counted, so the first scope
   * to close ends it.
   */
  public Scope enter() {
    Thread task = Thread.currentThread();
    add(task);
    return new Scope(() -> Agent.removeMember(handle, task));
  }

  /** Adds a task, unless it is a member. It need not have started. */
  public void add(Thread task) {
    Agent.addMember(handle, requireNonNull(task, "task"));
  }

  /** Removes a task, if it is a member. */
  public void remove(Thread task) {
    Agent.removeMember(handle, requireNonNull(task, "task"));
    Agent.poll();
  }

  /**
   * Returns an incomplete future. Until it is completed, whoever waits for it, or for a stage that
   * depends on it, sponsors this class. Any thread may complete it.
   */
  public <T extends @Nullable Object> CompletableFuture<T> newPlaceholder() {
    var placeholder = new CompletableFuture<T>();
    receiveWaitersOf(placeholder);
    return placeholder;
  }

  void receiveWaitersOf(Object synchronizer) {
    Agent.direct(synchronizer, handle);
  }
}
