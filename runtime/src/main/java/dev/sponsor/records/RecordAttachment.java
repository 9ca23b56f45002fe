package dev.sponsor.records;

/** One feature's state for an object. It refers to the program's objects only through records. */
public abstract class RecordAttachment extends Attachment<RecordAttachment> {
  /** An attachment that no record has yet. */
  protected RecordAttachment() {}

  /** Tells whether it says nothing, so that the record may leave the table. */
  protected boolean isBlank() {
    return false;
  }

  /** Tells whether the record is still needed even if its object is a future that is done. */
  protected boolean isInUse() {
    return false;
  }

  /** Called when the record has left the table, while it still has all its attachments. */
  protected void discarded(ObjectRecord record) {}

  /** Tells whether it stays after that, for those who still refer to the record. */
  protected boolean outlivesTable() {
    return false;
  }
}
