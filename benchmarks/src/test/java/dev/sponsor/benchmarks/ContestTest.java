package dev.sponsor.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The order of turns, and what becomes of a contender that dies or hangs. */
class ContestTest {
  private static final Duration LONG = Duration.ofMinutes(1);

  private final StringBuilder history = new StringBuilder();

  @Test
  void theOrderRotatesFromPassToPassAndFromRoundToRound() throws Exception {
    Contest contest = contest(LONG, scripted("a", 1), scripted("b", 1), scripted("c", 1));

    contest.runRound();
    contest.runRound();

    assertThat(history).hasToString("abc" + "ABCBCACAB" + "bca" + "BCACABABC");
    assertThat(contest.results().get("a").of("turn")).containsExactly(1.0, 2.0, 3.0, 1.0, 2.0, 3.0);
  }

  @Test
  void nobodyIsMeasuredUntilEverybodyIsWarm() throws Exception {
    contest(LONG, scripted("a", 1), scripted("b", 3)).runRound();

    assertThat(history).hasToString("abbb" + "ABBAAB");
  }

  @Test
  void oneThatFailsLosesItsSamplesAndItsLaterRounds() throws Exception {
    Row.Trial dies =
        into ->
            () -> {
              history.append('X');
              into.add("turn", 1);
              throw new IOException("it died");
            };
    Contest contest = contest(LONG, new Row.Contender("x", dies), scripted("a", 1));

    contest.runRound();
    contest.runRound();

    assertThat(history).hasToString("aXAAA" + "aAAA");
    assertThat(contest.results()).containsOnlyKeys("a");
    assertThat(contest.withdrawn().get("x")).hasMessage("it died");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void onlyTheProcessThatHangsIsKilled() throws Exception {
    Row.Trial hangs =
        unused -> {
          Process silent = new ProcessBuilder("sleep", "60").start();
          return () -> Processes.output(silent).isEmpty();
        };
    Row.Trial answers = unused -> new Echo(new ProcessBuilder("cat").start());
    Contest contest =
        contest(
            Duration.ofSeconds(2),
            new Row.Contender("hangs", hangs),
            new Row.Contender("answers", answers));

    contest.runRound();

    assertThat(contest.results()).containsOnlyKeys("answers");
    assertThat(contest.withdrawn().get("hangs")).hasMessageStartingWith("killed after 2 s");
    assertThat(Processes.children()).isEmpty();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aProcessIsSuspendedExceptInItsOwnTurn() throws Exception {
    Row.Trial watches =
        unused -> {
          Path stat = Path.of("/proc/" + cat().pid() + "/stat");
          return () -> {
            while (!Files.readString(stat).contains("(cat) T")) {
              Thread.sleep(1);
            }
            return false;
          };
        };
    Row.Trial answers = unused -> new Echo(new ProcessBuilder("cat").start());
    Contest contest =
        contest(LONG, new Row.Contender("answers", answers), new Row.Contender("watches", watches));

    contest.runRound();

    assertThat(contest.results()).containsOnlyKeys("answers", "watches");
  }

  private static ProcessHandle cat() {
    return Processes.children().stream()
        .filter(child -> child.info().command().orElse("").endsWith("/cat"))
        .findAny()
        .orElseThrow();
  }

  /** Has one turn, which succeeds only if its process is running. */
  private record Echo(Process cat) implements Row.Turns {
    @Override
    public boolean measure() throws IOException {
      cat.getOutputStream().write('x');
      cat.getOutputStream().flush();
      if (cat.getInputStream().read() < 0) {
        throw new IOException("cat has ended");
      }
      return false;
    }

    @Override
    public void close() throws IOException, InterruptedException {
      cat.getOutputStream().close();
      cat.waitFor();
    }
  }

  private static Contest contest(Duration timeout, Row.Contender... contenders) {
    return new Contest(List.of(contenders), timeout);
  }

  /** Notes its warm-up turns in lower case, and its three measured ones in upper case. */
  private Row.Contender scripted(String name, int warmUps) {
    return new Row.Contender(
        name,
        into ->
            new Row.Turns() {
              int warmed;
              int measured;

              @Override
              public boolean warmUp() {
                history.append(name);
                return ++warmed < warmUps;
              }

              @Override
              public boolean measure() {
                history.append(Character.toUpperCase(name.charAt(0)));
                into.add("turn", ++measured);
                return measured < 3;
              }
            });
  }
}
