package dev.sponsor.tasks;

/** What a {@link WaitTarget} is wanted as. A task only notes it; the layers above know its ways. */
public interface WaitKind {
  /** Only marks the inside of a method that gives something back. No wait is for it. */
  WaitKind RELEASING = new WaitKind() {};
}
