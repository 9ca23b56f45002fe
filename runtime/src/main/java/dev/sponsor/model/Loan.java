package dev.sponsor.model;

import org.jspecify.annotations.Nullable;

/** One task's place in the sponsor class of one resource, linked into that task's list. */
final class Loan {
  final Resource resource;
  final Task task;
  @Nullable Loan next;
  @Nullable Loan previous;

  Loan(Resource resource, Task task) {
    this.resource = resource;
    this.task = task;
  }

  void link() {
    Loan first = task.loans;
    next = first;
    if (first != null) {
      first.previous = this;
    }
    task.loans = this;
  }

  void unlink() {
    if (next != null) {
      next.previous = previous;
    }
    if (previous != null) {
      previous.next = next;
    } else {
      task.loans = next;
    }
  }
}
