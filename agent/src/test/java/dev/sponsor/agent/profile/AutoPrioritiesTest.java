package dev.sponsor.agent.profile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.entries.Call;
import dev.sponsor.entries.EntryPoint;
import dev.sponsor.entries.EntryPoint.Sort;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(10)
class AutoPrioritiesTest {
  private static final long MILLI = 1_000_000;

  private final AutoPriorities auto = new AutoPriorities();

  @Test
  void aCallThatStandsOutAmongItsOwnGivesWay() {
    EntryRecord search = using("/search", 1);
    auto.review(List.of(search), true);

    assertThat(isLow(call(search), 9, search)).isFalse();
    assertThat(isLow(call(search), 10, search)).isTrue();
  }

  @Test
  void aCallDoesNotGiveWayToOthersLikeItself() {
    EntryRecord export = using("/export", 39);
    auto.review(List.of(using("/checkout", 5), export), true);

    assertThat(export.entry.startsLow).isFalse();
    assertThat(isLow(call(export), 41, export)).isFalse();
    assertThat(isLow(call(export), 8 * 39, export)).isTrue();
  }

  @Test
  void theFirstCallsOfAnEntryPointGoByTheShortOnes() {
    EntryRecord export = new EntryRecord(new EntryPoint(Sort.REQUEST, "/export", "/export"));
    auto.review(List.of(using("/checkout", 5), export), true);

    assertThat(isLow(call(export), 39, export)).isFalse();
    assertThat(isLow(call(export), 40, export)).isTrue();
  }

  @Test
  void callsUnderWayFollowTheirEntryPointDownAndUp() {
    EntryRecord export = using("/export", 39);
    Call early = call(export);
    auto.review(List.of(using("/checkout", 1), export), true);
    Call late = call(export);

    assertThat(late.lowered).isTrue();
    assertThat(isLow(early, 1, export)).isTrue();

    auto.review(List.of(using("/checkout", 5), export), true);

    assertThat(isLow(late, 1, export)).isFalse();
  }

  @Test
  void aRuleWins() {
    EntryRecord export = using("/export", 39);
    auto.review(List.of(using("/checkout", 1), export), true);
    Call call = call(export);
    call.giveRuled(5);

    assertThat(isLow(call, 1000, export)).isFalse();
  }

  private boolean isLow(Call call, long millis, EntryRecord record) {
    return auto.shouldBeLow(call, millis * MILLI, record.habit);
  }

  private static Call call(EntryRecord record) {
    return new Call(record.entry, 0);
  }

  private static EntryRecord using(String path, long millis) {
    EntryRecord record = new EntryRecord(new EntryPoint(Sort.REQUEST, path, path));
    for (int i = 0; i < 4; i++) {
      record.habit.add(millis * MILLI);
    }
    return record;
  }
}
