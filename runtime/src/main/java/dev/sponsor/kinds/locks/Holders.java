package dev.sponsor.kinds.locks;

import dev.sponsor.jobs.IdleWorkers;
import dev.sponsor.model.Sites;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.producers.GuessBudget;
import dev.sponsor.records.ObjectRecord;
import dev.sponsor.tasks.TaskEnding;
import dev.sponsor.usages.ObjectUsages;
import dev.sponsor.usages.Usage;
import dev.sponsor.waits.ResourceStateBuilder;
import dev.sponsor.waits.SponsorClassBuilder;
import java.util.ArrayList;
import java.util.List;

/** The holders of permits, read locks and connections, which only the tasks' usages show. */
public final class Holders {
  private Holders() {}

  /** Adds the tasks that hold some of the object. Returns false if there are none. */
  public static boolean collect(ObjectRecord record, SponsorClassBuilder members) {
    ObjectUsages usages = ObjectUsages.in(record);
    List<Usage> holders = usages.holders(members);
    for (Usage usage : holders) {
      if (!usages.passedOn) {
        members.add(usage.task);
      } else if ((usage.signalled || usage.expected || usage.givesBack)
          && !GuessBudget.passesOver(record, usage.task)) {
        // Where permits are passed on, a task that only ever takes them is a consumer.
        members.guess(usage.task);
      }
    }
    return !holders.isEmpty();
  }

  /** Links the tasks that hold some of the object, and notes what ended ones took with them. */
  public static List<Usage> link(ResourceStateBuilder state, Need need, boolean certain) {
    ObjectUsages past = ObjectUsages.in(state.record());
    List<Usage> usages = past.all();
    List<Usage> holders = new ArrayList<>();
    if (usages == null) {
      return holders;
    }
    state.need = need;
    int lost = Math.max(past.lost, 0);
    if (lost > 0) {
      TaskEnding loser = past.loser;
      state.lose(loser, certain && loser != null && (loser.failed() || !past.loserLives), lost);
    }
    for (Usage usage : usages) {
      if (usage.holds() > 0 && IdleWorkers.isParkedIdle(usage.task, state.snapshot)) {
        lost += usage.holds();
        state.lose(new TaskEnding(usage.task.name, usage.site, Sites.UNKNOWN, false), false, lost);
      } else if (usage.holds() > 0) {
        holders.add(usage);
        state.link(usage.task, certain, usage.site);
      }
    }
    return holders;
  }
}
