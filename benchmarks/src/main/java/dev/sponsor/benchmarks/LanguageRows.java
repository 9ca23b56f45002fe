package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.Effort.Pace;
import dev.sponsor.benchmarks.Row.Metric;
import dev.sponsor.benchmarks.Row.Trial;
import dev.sponsor.benchmarks.micro.LanguageProgram;
import dev.sponsor.benchmarks.micro.WithPriorities;
import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import java.util.ArrayList;
import java.util.List;

/** The rows for programs in other languages: each with several priorities in use, and with one. */
final class LanguageRows {
  /** A virtual thread would arm the polls, even with one priority. */
  private static final Kind KIND = Kind.PLATFORM;

  private final Jdk jdk;
  private final Agents agents;
  private final Effort effort;

  LanguageRows(Jdk jdk, Agents agents, Effort effort) {
    this.jdk = jdk;
    this.agents = agents;
    this.effort = effort;
  }

  List<Row> all() {
    List<Row> rows = new ArrayList<>();
    for (Language language : Language.values()) {
      rows.add(row(language.toString(), language, false));
      rows.add(row(language + "-one-priority", language, true));
    }
    return rows;
  }

  private Row row(String name, Language language, boolean onePriority) {
    Pace pace = pace(language);
    return new Row(
        name + "/" + KIND,
        KIND,
        pace.rounds(),
        agents.compare(flags -> trial(language, onePriority, flags, pace)),
        List.of(new Metric(JmhTrial.TIME, "ns", Target.times(1.05))));
  }

  private Pace pace(Language language) {
    // Groovy's call sites are linked and compiled one by one, which takes the JIT longer.
    int warmUp = language == Language.GROOVY ? 10_000 : 6_000;
    return effort.pick(
        new Pace(1, 40, 20, 2), new Pace(2, warmUp, 40, 24), new Pace(4, warmUp * 3 / 2, 40, 36));
  }

  private Trial trial(Language language, boolean onePriority, List<String> flags, Pace pace) {
    return into -> {
      List<String> all = new ArrayList<>(flags);
      all.add(
          "-D" + LanguageProgram.CLASS_PATH + "=" + LanguageCompiler.classPathOf(jdk, language));
      all.add("-D" + LanguageProgram.CLASS + "=" + language.program());
      all.add("-D" + WithPriorities.ONE_PRIORITY + "=" + onePriority);
      return new JmhTrial(jdk, "LanguageProgram.report", KIND, all, pace).start(into);
    };
  }
}
