package dev.sponsor.agent.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.model.Settings;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.Lock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PollInserterTest {
  private static final Rewriting.Result LOOPS = new Rewriting().of(Loops.class);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sum",
        "forEach",
        "strided",
        "downwards",
        "text",
        "buffer",
        "roots",
        "checked",
        "classes"
      })
  void leavesArrayLoopsAlone(String method) {
    assertThat(LOOPS.outline(method)).contains("loop").doesNotContain("Poll");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "arithmetic",
        "onlyMath",
        "longCounter",
        "spin",
        "countingSpin",
        "spinOnElement",
        "sometimesSteps",
        "restarts",
        "calls"
      })
  void pollsInOtherLoops(String method) {
    assertThat(LOOPS.outline(method)).contains("Poll loop").doesNotContainPattern("(?<!Poll )loop");
  }

  @ParameterizedTest
  @CsvSource({
    "matrix, loop Poll loop return",
    "innerTestJumpsToOuterHead, Poll loop loop return",
    "outerHeadAllocates, Poll <init> hashCode loop loop return",
    "fibonacci, return Poll fibonacci fibonacci return",
    "eitherBranch, Poll eitherBranch return Poll eitherBranch return",
    "even, odd return",
    "odd, Poll even return",
    "run, Poll return",
    "call, Poll return",
    "unlocks, unlock Poll return"
  })
  void placesPolls(String method, String outline) {
    assertThat(LOOPS.outline(method)).isEqualTo(outline);
  }

  @ParameterizedTest
  @CsvSource({"arithmetic, pollOwn", "spin, pollOwn", "calls, poll", "fibonacci, poll"})
  void onlyALoopWithNoCallSkipsTheSharedFlag(String method, String hook) {
    assertThat(LOOPS.calls(method, hook)).hasSize(1);
  }

  @Test
  void observingNeedsNoPolls() {
    Rewriting observing = new Rewriting(Settings.Mode.OBSERVE, false, List.of(), List.of());

    assertThat(observing.transform("Loops", Rewriting.bytesOf(Loops.class))).isNull();
  }

  @SuppressWarnings("unused")
  static class Loops implements Runnable, Callable<String> {
    volatile boolean done;
    int total;

    void sum(int[] values) {
      for (int i = 0; i < values.length; i++) {
        total += values[i];
      }
    }

    void classes(Object[] values) {
      for (Object value : values) {
        total += value.getClass() == String.class ? 1 : 0;
      }
    }

    void forEach(int[] values) {
      for (int value : values) {
        total += value > 0 ? value : -value;
      }
    }

    void strided(int[] values, int stride) {
      for (int i = 0; i + 1 < values.length - 1; i += stride) {
        values[i] = values[i + 1];
      }
    }

    void downwards(int[] values, int count) {
      while (count-- > 0) {
        values[count] = 0;
      }
    }

    void text(String text) {
      for (int i = 0; i < text.length(); i++) {
        total += text.charAt(i);
      }
    }

    void buffer(ByteBuffer buffer) {
      for (int i = 0; buffer.limit() > i; i += 4) {
        total += buffer.getInt(i);
      }
    }

    void roots(double[] values) {
      for (int i = 0; i < values.length; i++) {
        values[i] = Math.sqrt(values[i]);
      }
    }

    void checked(int[] values) {
      for (int i = 0; i < values.length; i++) {
        if (values[i] < 0) {
          throw new IllegalArgumentException("at " + i);
        }
      }
    }

    void arithmetic(int count) {
      for (int i = 0; i < count; i++) {
        total = total * 31 + i;
      }
    }

    void onlyMath(int count) {
      for (int i = 0; i < count; i++) {
        total += (int) Math.sqrt(i);
      }
    }

    void longCounter(int[] values, long count) {
      for (long i = 0; i < count; i++) {
        values[(int) (i & 7)]++;
      }
    }

    void spin() {
      while (!done) {}
    }

    void countingSpin(int[] values) {
      for (int i = 0; !done; i++) {
        values[i & 7]++;
      }
    }

    void spinOnElement(int[] flags) {
      for (int i = 0; flags[i & 7] == 0; i++) {}
    }

    void sometimesSteps(int[] values) {
      for (int i = 0; i < values.length; ) {
        if (values[i] != 0) {
          i++;
        }
      }
    }

    void restarts(int[] values) {
      for (int i = 0; i < values.length; i++) {
        if (values[i] == 0) {
          i = 0;
        }
      }
    }

    void calls(Object[] values) {
      for (Object value : values) {
        total += value.hashCode();
      }
    }

    void matrix(int[][] rows) {
      for (int[] row : rows) {
        for (int value : row) {
          total += value;
        }
      }
    }

    void innerTestJumpsToOuterHead(int[] values, int i) {
      while (!done) {
        i = 0;
        while (i < values.length) {
          values[i++]++;
        }
      }
    }

    void outerHeadAllocates(int[] values, int i) {
      while (new StringBuilder(done ? 1 : 2).hashCode() != 0) {
        i = 0;
        while (i < values.length) {
          values[i++]++;
        }
      }
    }

    static int fibonacci(int n) {
      if (n < 2) {
        return n;
      }
      return fibonacci(n - 1) + fibonacci(n - 2);
    }

    static int eitherBranch(int n) {
      if (n % 2 == 0) {
        return eitherBranch(n / 2);
      }
      return n == 1 ? 0 : eitherBranch(3 * n + 1);
    }

    static boolean even(int n) {
      return n == 0 || odd(n - 1);
    }

    static boolean odd(int n) {
      return n != 0 && even(n - 1);
    }

    @Override
    public void run() {}

    @Override
    public String call() {
      return "";
    }

    void unlocks(Lock lock) {
      lock.unlock();
    }
  }
}
