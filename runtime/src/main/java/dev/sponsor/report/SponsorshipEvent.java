package dev.sponsor.report;

import dev.sponsor.model.Sponsorship;
import jdk.jfr.Category;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.Period;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;
import jdk.jfr.Timestamp;

/**
 * A sponsorship in a flight recording. The names of the event and of its fields are public.
 *
 * <p>It is committed after the fact, so it has fields of its own for the thread and the time.
 */
@Name("dev.sponsor.Sponsorship")
@Label("Sponsorship")
@Description("A thread had the priority of a more urgent one that waited for it")
@Category("Sponsor")
@StackTrace(false)
@Period("endChunk")
final class SponsorshipEvent extends Event {
  @Label("Sponsored Thread")
  String sponsored;

  @Label("Sponsored Thread Id")
  long sponsoredId;

  @Label("Base Priority")
  int basePriority;

  @Label("Effective Priority")
  int effectivePriority;

  @Label("Sponsor")
  String sponsor;

  @Label("Resource")
  String resource;

  @Label("Began")
  @Timestamp(Timestamp.MILLISECONDS_SINCE_EPOCH)
  long began;

  @Label("Lasted")
  @Timespan(Timespan.NANOSECONDS)
  long lasted;

  SponsorshipEvent(Sponsorship sponsorship) {
    sponsored = sponsorship.thread();
    sponsoredId = sponsorship.threadId();
    basePriority = sponsorship.base();
    effectivePriority = sponsorship.effective();
    sponsor = sponsorship.sponsor();
    resource = sponsorship.resource();
    began = WaitTables.instantOf(sponsorship.since()).toEpochMilli();
    lasted = sponsorship.until() - sponsorship.since();
  }
}
