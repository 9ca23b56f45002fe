package dev.sponsor.sched.policy;

import org.jspecify.annotations.Nullable;

/** The threads of one rank in one place. It is linked through them, so it allocates nothing. */
final class ContenderList {
  @Nullable Contender first;
  @Nullable Contender last;
  int size;

  void add(Contender thread, boolean atFront) {
    Contender before = atFront ? null : last;
    Contender behind = atFront ? first : null;
    thread.previous = before;
    thread.next = behind;
    if (before == null) {
      first = thread;
    } else {
      before.next = thread;
    }
    if (behind == null) {
      last = thread;
    } else {
      behind.previous = thread;
    }
    size++;
  }

  void remove(Contender thread) {
    Contender before = thread.previous;
    Contender behind = thread.next;
    if (before == null) {
      first = behind;
    } else {
      before.next = behind;
    }
    if (behind == null) {
      last = before;
    } else {
      behind.previous = before;
    }
    thread.previous = null;
    thread.next = null;
    size--;
  }
}
