package dev.sponsor.agent.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(10)
class PollSiteChooserTest {
  private static final String[] HASHING = {
    "Main:1 Factory:2 Loop:3 Mac:4 Digest:5 Rounds:6",
    "Main:1 Factory:2 Loop:7 Mac:8 Digest:5 Rounds:9"
  };

  @Test
  void theFrameInWhichTheStacksPartIsChosenWithItsCallee() {
    assertThat(chosen(Set.of(), HASHING)).containsOnly("Loop", "Mac");
  }

  @Test
  void ifThatWasNotEnoughTheNextOnesFollowButNeverTheInnermost() {
    assertThat(chosen(Set.of("Loop", "Mac"), HASHING)).containsOnly("Digest");
  }

  @Test
  void aThreadInOneNativeCallGetsPollsInItsNearestCallers() {
    String stack = "Main:1 Stream:2 Loop:3 Deflater:4 Native:-2";
    assertThat(chosen(Set.of(), stack, stack)).containsOnly("Loop", "Deflater");
  }

  @Test
  void aThreadThatHasEndedMeanwhileDoesNoHarm() {
    assertThat(chosen(Set.of(), "", "")).isEmpty();
    assertThat(chosen(Set.of("Main"), HASHING[0], "")).containsOnly("Factory", "Loop");
  }

  /** Each stack is written from the outermost frame, as classes and lines. */
  private static List<String> chosen(Set<String> ineligible, String... stacks) {
    return PollSiteChooser.choose(
            Stream.of(stacks).map(PollSiteChooserTest::parse).toList(),
            frame -> !ineligible.contains(frame.getClassName()))
        .stream()
        .map(StackTraceElement::getClassName)
        .toList();
  }

  private static StackTraceElement[] parse(String stack) {
    return Stream.of(stack.split(" ", -1)).toList().reversed().stream()
        .filter(frame -> !frame.isEmpty())
        .map(frame -> frame.split(":", -1))
        .map(parts -> new StackTraceElement(parts[0], "run", null, Integer.parseInt(parts[1])))
        .toArray(StackTraceElement[]::new);
  }
}
