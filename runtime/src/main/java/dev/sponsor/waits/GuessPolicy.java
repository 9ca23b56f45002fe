package dev.sponsor.waits;

/** Decides whether guessed members may borrow. Called under the model's lock. */
public interface GuessPolicy {
  /** A first task has begun to wait for the resource. */
  default void opened(ContendedResource resource, long now) {}

  /** Charges what the present guesses have used. Returns whether guesses may go on borrowing. */
  default boolean charge(ContendedResource resource, long now) {
    return false;
  }
}
