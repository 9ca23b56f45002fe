package dev.sponsor.records;

import dev.sponsor.jdk.AtomicField;
import org.jspecify.annotations.Nullable;

/**
 * One feature's state for a task or an object. Most have none, or that of one or two features, so
 * they form a list, in which each is found by its class. A new feature then adds no field anywhere.
 *
 * @param <A> the sort of attachment that the list holds
 */
public abstract class Attachment<A extends Attachment<A>> {
  private static final AtomicField NEXT = AtomicField.of(Attachment.class, "next");

  volatile @Nullable A next;

  /** An attachment that is in no list. */
  protected Attachment() {}

  /** The attachment of just that class, in the list that begins with {@code first}. */
  @SuppressWarnings("unchecked") // Its class has been compared.
  public static <A extends Attachment<A>, T extends A> @Nullable T find(
      @Nullable A first, Class<T> type) {
    A each = first;
    while (each != null && each.getClass() != type) {
      each = each.next;
    }
    return (T) each;
  }

  /** The next in its list. */
  public final @Nullable A next() {
    return next;
  }

  /** Adds to the list that this begins, unless it has one of that class. Returns the one in it. */
  @SuppressWarnings("unchecked") // Its class has been compared.
  public final <T extends A> T append(T fresh) {
    Attachment<A> each = this;
    while (each.getClass() != fresh.getClass()) {
      A behind = each.next;
      if (behind != null) {
        each = behind;
      } else if (NEXT.replace(each, null, fresh)) {
        return fresh;
      }
    }
    return (T) each;
  }
}
