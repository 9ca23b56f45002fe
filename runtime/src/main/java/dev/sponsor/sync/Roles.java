package dev.sponsor.sync;

import dev.sponsor.jdk.Futures;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.Synchronizers;
import java.util.ArrayList;
import java.util.List;
import jdk.internal.vm.annotation.DontInline;
import org.jspecify.annotations.Nullable;

/** Keeps each task's roles, and sums them up in their ledgers when the task or its job ends. */
final class Roles {
  // A task remembers this many objects that it holds nothing of. More would slow every miss.
  private static final int REMEMBERED = 8;

  private Roles() {}

  /** The current task's role for the object, which is made if need be. */
  static Role of(ThreadTask task, Object key) {
    Role first = task.roles;
    if (first != null && first.ledger.refersTo(key)) {
      return first;
    }
    // The user of a queue has two: one for its items and one for its room.
    Role second = first == null ? null : first.nextOfTask;
    return second != null && second.ledger.refersTo(key) ? second : search(task, key);
  }

  @DontInline
  private static Role search(ThreadTask task, Object key) {
    int length = 0;
    Role before = null;
    for (Role role = task.roles; role != null; role = role.nextOfTask) {
      // The first few stay where they are: moving them would cost more than passing them.
      if (role.ledger.refersTo(key)) {
        if (before != null && length >= REMEMBERED / 2) {
          before.nextOfTask = role.nextOfTask;
          putFirst(task, role);
        }
        return role;
      }
      if (++length == REMEMBERED && before != null) {
        setAside(task, role);
        before.nextOfTask = null;
        break;
      }
      before = role;
    }
    Ledger ledger = Ledgers.of(key);
    Extras extras = task.extrasIfAny();
    Role role = extras == null || extras.manyRoles == null ? null : extras.manyRoles.remove(ledger);
    if (role == null) {
      role = new Role(task, ledger);
      enrol(role);
    }
    putFirst(task, role);
    return role;
  }

  /** The same, and quicker for a semaphore or a read lock. */
  static Role ofHeld(ThreadTask task, Object key) {
    Role first = task.roles;
    if (first != null && first.sync == key) {
      return first;
    }
    Role role = of(task, key);
    if (role.sync == null && (Synchronizers.isSemaphore(key) || Synchronizers.isReadWrite(key))) {
      role.sync = key;
    }
    return role;
  }

  /** Counts what the current task has acquired. */
  static void acquired(ThreadTask task, Object key, int amount) {
    Role role = ofHeld(task, key);
    int held = role.held + amount;
    role.held = held < 0 ? Integer.MAX_VALUE : held;
    role.site = task.takeSite();
    if (task.borrowing) {
      task.borrowing = false;
      role.expected = true;
    }
    if (role.ledger.awaited != null) {
      Waits.holdersChanged(task, role.ledger);
    }
  }

  /** Counts what the current task has released, whether or not it was the one that acquired it. */
  static void released(ThreadTask task, Object key, int amount) {
    Role role = ofHeld(task, key);
    if (role.held >= amount) {
      role.held -= amount;
      role.givesBack = true;
      role.expected = false;
    } else {
      passOn(role, amount - role.held);
    }
    if (role.ledger.awaited != null) {
      role.ledger.guessSpent = 0;
      Waits.holdersChanged(task, role.ledger);
    }
  }

  private static void passOn(Role role, int amount) {
    role.held = 0;
    if (!role.signalled) {
      Origin.signalled(role.task, role.ledger);
    }
    role.signalled = true;
    role.expected = false;
    Ledger ledger = role.ledger;
    if (!ledger.passedOn) {
      ledger.passedOn = true;
    }
    Ledger.Details details = ledger.detailsIfAny();
    if (details != null && details.lost > 0) {
      // A harmless race: once something is passed on, the count is no longer trusted.
      details.lost = Math.max(details.lost - amount, 0);
    }
  }

  /** Ends every role of a task whose thread has ended. */
  static void taskEnded(ThreadTask task) {
    for (Role role = task.roles; role != null; role = role.nextOfTask) {
      retire(role, task.crashed);
    }
    task.roles = null;
    retireSetAside(task, task.crashed);
  }

  /** Ends what a worker's roles say about the job that it has finished. */
  static void jobEnded(ThreadTask task, boolean failed) {
    Role before = null;
    for (Role role = task.roles; role != null; role = role.nextOfTask) {
      if (role.expected && !failed) {
        role.expected = false;
        role.ledger.promiseLapsed = true;
      }
      if (role.holds() > 0 || (failed && (role.signalled || role.expected))) {
        retire(role, failed);
        if (before == null) {
          task.roles = role.nextOfTask;
        } else {
          before.nextOfTask = role.nextOfTask;
        }
      } else {
        before = role;
      }
    }
    retireSetAside(task, failed);
  }

  /** Up to {@code limit} of a ledger's roles, the newest first. The caller is pinned. */
  static List<Role> in(Ledger ledger, int limit) {
    List<Role> roles = new ArrayList<>();
    synchronized (ledger) {
      for (Role role = ledger.roles;
          role != null && roles.size() < limit;
          role = role.nextOfLedger) {
        roles.add(role);
      }
    }
    return roles;
  }

  /** A number that tasks doing the same work have in common. */
  static int kindOf(ThreadTask task) {
    Object work = task.work();
    Object code = work != null ? Futures.unwrap(work) : task.thread();
    int kind = code == null ? 0 : 31 * code.getClass().getName().hashCode() + task.originSite();
    // Where one wrapper starts every thread, only the name tells their work apart.
    String name = task.name;
    for (int i = 0; i < name.length(); i++) {
      kind = name.charAt(i) <= '9' ? kind : 31 * kind + name.charAt(i);
    }
    return kind;
  }

  private static void putFirst(ThreadTask task, Role role) {
    role.nextOfTask = task.roles;
    task.roles = role;
  }

  private static void setAside(ThreadTask task, Role role) {
    role.sync = null;
    if (role.holds() <= 0 || role.ledger.passedOn || role.ledger.refersTo(null)) {
      role.held = role.returned;
      retire(role, false);
      return;
    }
    Extras extras = task.extras();
    if (extras.manyRoles == null) {
      extras.manyRoles = new SetAsideRoles();
    }
    extras.manyRoles.add(role);
  }

  private static void retireSetAside(ThreadTask task, boolean failed) {
    Extras extras = task.extrasIfAny();
    if (extras != null && extras.manyRoles != null) {
      for (Role role : extras.manyRoles.removeAll()) {
        retire(role, failed);
      }
      extras.manyRoles = null;
    }
  }

  private static void enrol(Role role) {
    Pinning.enterShallow();
    try {
      synchronized (role.ledger) {
        Role first = role.ledger.roles;
        role.nextOfLedger = first;
        if (first != null) {
          first.previousOfLedger = role;
        }
        role.ledger.roles = role;
        role.enrolled = true;
      }
    } finally {
      Pinning.exit();
    }
  }

  private static void retire(Role role, boolean failed) {
    role.sync = null;
    Pinning.enterShallow();
    try {
      synchronized (role.ledger) {
        if (role.enrolled) {
          sumUp(role, failed);
          unlink(role.previousOfLedger, role, role.nextOfLedger);
        }
      }
    } finally {
      Pinning.exit();
    }
  }

  private static void unlink(@Nullable Role before, Role role, @Nullable Role behind) {
    if (before == null) {
      role.ledger.roles = behind;
    } else {
      before.nextOfLedger = behind;
    }
    if (behind != null) {
      behind.previousOfLedger = before;
    }
    role.previousOfLedger = null;
    role.nextOfLedger = null;
    role.enrolled = false;
  }

  private static void sumUp(Role role, boolean failed) {
    ThreadTask task = role.task;
    if (role.holds() > 0) {
      Ledger.Details details = role.ledger.details();
      details.lost = (int) Math.min((long) details.lost + role.holds(), Integer.MAX_VALUE);
      details.loser = new Ledger.Ending(task.name, role.site, task.originSite(), failed);
      Extras extras = task.extrasIfAny();
      details.loserLives = extras != null && extras.pool != null;
    }
    if (role.ledger.awaited != null) {
      Survey.stir();
    }
    if (role.expected && failed) {
      role.ledger.details().defaulter =
          new Ledger.Ending(task.name, role.site, task.originSite(), true);
    } else if (role.expected) {
      role.ledger.promiseLapsed = true;
    }
    if (role.signalled) {
      Ledger.Details details = role.ledger.details();
      if (!role.waited) {
        details.signallerKind = kindOf(task);
      }
      if (failed) {
        details.failedSignaller = new Ledger.Ending(task.name, role.site, task.originSite(), true);
      } else {
        details.signallerEndedWell = true;
      }
    }
  }
}
