package dev.sponsor.agent.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HookTest {
  @ParameterizedTest
  @EnumSource
  void theManualListsIt(Hook hook) {
    String name =
        Pattern.compile("_(.)")
            .matcher(hook.name().toLowerCase(Locale.ROOT))
            .replaceAll(next -> next.group(1).toUpperCase(Locale.ROOT));

    assertThat(Path.of("../docs/rewriting.md")).content().contains("`" + name + "`");
  }
}
