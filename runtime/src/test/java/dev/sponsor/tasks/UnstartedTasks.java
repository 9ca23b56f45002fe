package dev.sponsor.tasks;

/** Makes tasks for tests of logic. Their threads never run. */
public final class UnstartedTasks {
  private UnstartedTasks() {}

  public static ThreadTask at(int priority) {
    return running("task", priority, () -> {});
  }

  public static ThreadTask running(String name, int priority, Runnable body) {
    ThreadTask task = new ThreadTask(new Thread(body, name), false, priority);
    task.body = body;
    return task;
  }
}
