package dev.sponsor.records;

import dev.sponsor.heap.ReclaimedReference;
import dev.sponsor.jdk.AtomicField;
import dev.sponsor.jdk.Futures;
import dev.sponsor.model.Resource;
import org.jspecify.annotations.Nullable;

/** What is known about one object of the program, which it does not keep alive. */
public final class ObjectRecord extends ReclaimedReference<Object> {
  private static final AtomicField ATTACHMENTS = AtomicField.of(ObjectRecord.class, "attachments");

  /** The object's identity hash code. */
  public final int hash;

  /** The first resource for this object, while tasks wait. Written under the model's lock. */
  public volatile @Nullable Resource awaited;

  volatile @Nullable ObjectRecord nextInTable;

  /** Which segment of the table has it, if any. Written under that segment's monitor. */
  volatile byte segment = ObjectTable.NOWHERE;

  private volatile @Nullable RecordAttachment attachments;

  /** With {@code sampled}, the table is told when the object has been collected. */
  ObjectRecord(Object key, int hash, boolean sampled) {
    super(key, sampled);
    this.hash = hash;
  }

  /** Its attachment of that class, if it has one. */
  public <T extends RecordAttachment> @Nullable T find(Class<T> type) {
    return Attachment.find(attachments, type);
  }

  /** Adds an attachment, unless it has one of that class. Returns the one that it has. */
  public <T extends RecordAttachment> T attach(T fresh) {
    RecordAttachment first = attachments;
    if (first != null) {
      return first.append(fresh);
    }
    return ATTACHMENTS.replace(this, null, fresh) ? fresh : attach(fresh);
  }

  /** Tells whether its object is a future that is done, and for which nobody has anything to do. */
  boolean isSpent() {
    boolean spent = awaited == null && Futures.isDone(get());
    for (RecordAttachment each = attachments; spent && each != null; each = each.next) {
      spent = !each.isInUse();
    }
    return spent;
  }

  /** Tells whether it says nothing. */
  boolean isBlank() {
    boolean blank = awaited == null;
    for (RecordAttachment each = attachments; blank && each != null; each = each.next) {
      blank = each.isBlank();
    }
    return blank;
  }

  /** Cuts the links of a record that has left the table, so that no history hangs from it. */
  void discard() {
    for (RecordAttachment each = attachments; each != null; each = each.next) {
      each.discarded(this);
    }
    RecordAttachment kept = firstToOutliveTable(attachments);
    if (attachments != kept) {
      attachments = kept;
    }
    for (; kept != null && kept.next != null; kept = kept.next) {
      kept.next = firstToOutliveTable(kept.next);
    }
  }

  private static @Nullable RecordAttachment firstToOutliveTable(@Nullable RecordAttachment first) {
    return first == null || first.outlivesTable() ? first : firstToOutliveTable(first.next);
  }

  @Override
  protected void reclaim() {
    ObjectTable.collected(this);
  }
}
