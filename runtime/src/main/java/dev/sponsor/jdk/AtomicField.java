package dev.sponsor.jdk;

import static dev.sponsor.jdk.Fields.UNSAFE;

import org.jspecify.annotations.Nullable;

/**
 * Compare-and-set on one of the agent's own fields.
 *
 * <p>A {@code VarHandle} links each call site on first use, which loads classes; hooks must not.
 *
 * @param offset where the field lies in its object
 */
public record AtomicField(long offset) {
  /** The field of that name. */
  public static AtomicField of(Class<?> type, String field) {
    return new AtomicField(UNSAFE.objectFieldOffset(type, field));
  }

  /** The same, or null if the class itself declares none of that name. */
  public static @Nullable AtomicField ifDeclared(Class<?> type, String field) {
    try {
      return new AtomicField(UNSAFE.objectFieldOffset(type, field));
    } catch (InternalError missing) {
      return null;
    }
  }

  /** Reads a reference field. */
  public @Nullable Object read(Object holder) {
    return UNSAFE.getReferenceAcquire(holder, offset);
  }

  /** Sets a reference field after all earlier writes, with no fence behind it. */
  public void publish(Object holder, @Nullable Object value) {
    UNSAFE.putReferenceRelease(holder, offset, value);
  }

  /** Sets a reference field if it holds {@code expected}. */
  public boolean replace(Object holder, @Nullable Object expected, @Nullable Object value) {
    return UNSAFE.compareAndSetReference(holder, offset, expected, value);
  }

  /** Sets a byte field if it holds {@code expected}. */
  public boolean replaceByte(Object holder, byte expected, byte value) {
    return UNSAFE.compareAndSetByte(holder, offset, expected, value);
  }

  /** Sets a boolean field. Returns false if it was set already. */
  public boolean raise(Object holder) {
    return UNSAFE.compareAndSetBoolean(holder, offset, false, true);
  }

  /** Sets an int field after all earlier writes, with no fence behind it. */
  public void publishInt(Object holder, int value) {
    UNSAFE.putIntRelease(holder, offset, value);
  }
}
