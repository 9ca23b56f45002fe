package dev.sponsor.sync;

import dev.sponsor.jdk.Blockers;
import org.jspecify.annotations.Nullable;

/**
 * Where and by whom the program created a synchronizer, and what kinds of work have signalled the
 * others from that line. This ties a producer to an object that is used only once.
 */
final class Origin {
  // A task that makes or completes this many objects in so short a time is not waited for long, and
  // a ledger would cost it more than the object does.
  private static final int BURST = 64;
  private static final long BURST_NANOS = 2_000_000;

  /** Fingerprints of a site and a kind of work. A harmless race: a lost one is learnt again. */
  private static final int[] PRECEDENTS = new int[4096];

  /** The calls that can end a wait for the object, as in {@link Signals}. */
  final int kinds;

  private final int site;
  private final ThreadTask creator;
  private final int creatorsJob;

  private Origin(int site, int kinds, ThreadTask creator) {
    this.site = site;
    this.kinds = kinds;
    this.creator = creator;
    this.creatorsJob = creator.extras().jobsDone;
  }

  /** The current task has created the object. */
  static void created(ThreadTask task, Object object, int site) {
    if (isInBurst(task)) {
      return;
    }
    Object forItems = Blockers.wokenBy(object, false);
    Object forRoom = Blockers.wokenBy(object, true);
    if (forItems != null) {
      Ledgers.of(forItems).origin = new Origin(site, Signals.kindsOf(object, forItems), task);
    }
    if (forRoom != null && forRoom != forItems) {
      Ledgers.of(forRoom).origin = new Origin(-site, Signals.TAKE, task);
    }
  }

  /** The current task completes a future by hand. */
  static void completing(ThreadTask task, Object future) {
    Ledger ledger = isInBurst(task) ? null : Ledgers.find(future);
    if (ledger != null) {
      signalled(task, ledger);
    }
  }

  /** The current task signals the object for the first time. */
  static void signalled(ThreadTask task, Ledger ledger) {
    int site = siteOf(ledger);
    if (site != 0) {
      int fingerprint = fingerprint(site, task);
      if (PRECEDENTS[slot(fingerprint)] != fingerprint) {
        PRECEDENTS[slot(fingerprint)] = fingerprint;
      }
    }
  }

  /** Tells whether work like the task's has signalled an object from the same site. */
  static boolean hasPrecedent(ThreadTask task, Ledger ledger) {
    int site = siteOf(ledger);
    int fingerprint = fingerprint(site, task);
    return site != 0 && PRECEDENTS[slot(fingerprint)] == fingerprint;
  }

  /** The task that created the object, while it is at the same work. */
  static @Nullable ThreadTask creatorOf(Ledger ledger) {
    Origin origin = ledger.origin;
    return origin != null && origin.creator.extras().jobsDone == origin.creatorsJob
        ? origin.creator
        : null;
  }

  /** A monitor's creation is not seen. If its class is the program's, that stands for the site. */
  private static int siteOf(Ledger ledger) {
    Origin origin = ledger.origin;
    if (origin != null) {
      return origin.site;
    }
    Object key = ledger.get();
    boolean own = key != null && key.getClass().getClassLoader() != null;
    return key != null && own ? key.getClass().getName().hashCode() : 0;
  }

  private static int fingerprint(int site, ThreadTask task) {
    return (site * 0x61c88647 + Roles.kindOf(task)) | 1;
  }

  private static int slot(int fingerprint) {
    return ((fingerprint * 0x61c88647) >>> 16) % PRECEDENTS.length;
  }

  private static boolean isInBurst(ThreadTask task) {
    Extras extras = task.extras();
    if (++extras.creations % BURST == 0) {
      long now = System.nanoTime();
      extras.createsInBurst = now - extras.creationsAt < BURST_NANOS;
      extras.creationsAt = now;
    }
    return extras.createsInBurst;
  }
}
