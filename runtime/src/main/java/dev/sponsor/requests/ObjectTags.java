package dev.sponsor.requests;

import static java.util.Objects.requireNonNull;

import dev.sponsor.jdk.AtomicField;
import dev.sponsor.records.ObjectTable;
import dev.sponsor.records.RecordAttachment;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one value on an object of a library. The agent gives the class a field for it. A class that
 * was loaded before the agent can get none, so there it goes in the object's record.
 */
public final class ObjectTags {
  /** The name of the field, whose type is {@code Object}. */
  public static final String FIELD = "sponsor$tag";

  private static final ClassValue<AtomicField[]> FIELDS =
      new ClassValue<>() {
        @Override
        protected AtomicField[] computeValue(Class<?> type) {
          AtomicField own = AtomicField.ifDeclared(type, FIELD);
          Class<?> parent = type.getSuperclass();
          return own != null
              ? new AtomicField[] {own}
              : parent == null ? new AtomicField[0] : get(parent);
        }
      };

  private static final class Tag extends RecordAttachment {
    static final AtomicField VALUE = AtomicField.of(Tag.class, "value");

    volatile @Nullable Object value;
  }

  private ObjectTags() {}

  /** Tells whether objects of that class have the field. */
  public static boolean hasField(Class<?> type) {
    return AtomicField.ifDeclared(type, FIELD) != null;
  }

  /** The object's tag. */
  public static @Nullable Object get(Object tagged) {
    AtomicField[] field = FIELDS.get(tagged.getClass());
    if (field.length > 0) {
      return field[0].read(tagged);
    }
    Tag tag = ObjectTable.find(tagged, Tag.class);
    return tag == null ? null : tag.value;
  }

  /** Changes it. */
  public static void set(Object tagged, @Nullable Object value) {
    AtomicField[] field = FIELDS.get(tagged.getClass());
    if (field.length > 0) {
      field[0].publish(tagged, value);
    } else if (value != null || get(tagged) != null) {
      ObjectTable.of(tagged).attach(new Tag()).value = value;
    }
  }

  /** Gives the object that tag, unless it has one. Returns the one that it has. */
  public static Object setIfAbsent(Object tagged, Object value) {
    AtomicField[] field = FIELDS.get(tagged.getClass());
    if (field.length > 0) {
      field[0].replace(tagged, null, value);
    } else {
      Tag.VALUE.replace(ObjectTable.of(tagged).attach(new Tag()), null, value);
    }
    return requireNonNull(get(tagged));
  }
}
