package dev.sponsor.tests.retention;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.Kit;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.ForkJoinTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** A stack overflow between the two hooks around a task leaves nothing on the thread. */
@Isolated
class OverflowingTaskTest {
  @Test
  void aForkJoinTaskThatRanOnItsCallerIsLetGo() {
    Jvm.Result result = Jvm.withAgent().flags("-Xss256k").main(Runaway.class).run();

    assertThat(result.assertSuccess().stdout().strip()).isEqualTo("all collected");
  }

  static final class Runaway {
    public static void main(String[] args) {
      // The JDK's classes for a failed task must not be initialised with the stack full.
      try {
        invoke(
            () -> {
              throw new IllegalStateException();
            });
      } catch (IllegalStateException expected) { // They are now.
      }
      List<WeakReference<byte[]>> dropped = Stream.generate(Runaway::overflow).limit(400).toList();
      Kit.await(
          "the tasks' data is collected",
          () -> {
            System.gc();
            return dropped.stream().allMatch(data -> data.refersTo(null));
          });
      System.out.println("all collected");
    }

    private static WeakReference<byte[]> overflow() {
      byte[] data = new byte[1];
      try {
        descend(() -> data[0]++);
      } catch (StackOverflowError expected) {
        // The program goes on, and drops the data.
      }
      return new WeakReference<>(data);
    }

    @SuppressWarnings("InfiniteRecursion")
    private static void descend(Runnable step) {
      invoke(step);
      descend(step);
    }

    private static void invoke(Runnable step) {
      ForkJoinTask.adapt(step).invoke();
    }
  }
}
