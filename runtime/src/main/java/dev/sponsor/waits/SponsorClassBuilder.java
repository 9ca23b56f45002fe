package dev.sponsor.waits;

import dev.sponsor.tasks.Tasks;
import dev.sponsor.tasks.ThreadTask;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects the sponsor class of one resource. There is one, guarded by the model's lock. */
public final class SponsorClassBuilder {
  /** A resource sponsors no more tasks than this at a time. As they finish, others follow. */
  public static final int MOST = 1024;

  private final List<ThreadTask> certain = new ArrayList<>();
  private final List<ThreadTask> guessed = new ArrayList<>();
  private int effort;

  /** Counts objects that a kind had to look at. */
  public void examined(int count) {
    effort += count;
  }

  int effort() {
    return effort + certain.size();
  }

  /** Adds a task that the wait certainly depends on. */
  public void add(@Nullable ThreadTask task) {
    addTo(certain, task);
  }

  public void add(@Nullable Thread thread) {
    addTo(certain, thread == null ? null : Tasks.of(thread));
  }

  /** Adds a task that may end the wait. It borrows only while the budget for guesses lasts. */
  public void guess(ThreadTask task) {
    addTo(guessed, task);
  }

  public boolean isFull() {
    return certain.size() + guessed.size() >= MOST;
  }

  public int certainCount() {
    return certain.size();
  }

  /** The members, the certain ones first. The list is good until {@link #clear}. */
  List<ThreadTask> finish(boolean withGuesses) {
    for (int i = 0; withGuesses && i < guessed.size(); i++) {
      certain.add(guessed.get(i));
    }
    return certain;
  }

  void clear() {
    effort = 0;
    clear(certain);
    clear(guessed);
  }

  private static void clear(List<ThreadTask> tasks) {
    for (int i = 0; i < tasks.size(); i++) {
      tasks.get(i).collected = false;
    }
    tasks.clear();
  }

  private void addTo(List<ThreadTask> tasks, @Nullable ThreadTask task) {
    if (task == null || task.hasEnded() || isFull()) {
      return;
    }
    if (!task.collected || (tasks == certain && guessed.remove(task))) {
      tasks.add(task);
      task.collected = true;
    }
  }
}
