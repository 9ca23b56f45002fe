package dev.sponsor.sync;

import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Pinning;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One task's roles with something held that no longer fit its own list, found by their ledgers. */
final class SetAsideRoles {
  /** Guarded by this object's monitor. */
  private final PrunedSet<Role> roles =
      new PrunedSet<>(this) {
        @Override
        protected Object keyOf(Role role) {
          return role.ledger;
        }

        @Override
        protected boolean isStale(Role role) {
          return role.ledger.refersTo(null);
        }
      };

  void add(Role role) {
    Pinning.enter();
    try {
      synchronized (this) {
        roles.add(role);
      }
    } finally {
      Pinning.exit();
    }
  }

  @Nullable Role remove(Ledger ledger) {
    Pinning.enter();
    try {
      synchronized (this) {
        return roles.remove(ledger);
      }
    } finally {
      Pinning.exit();
    }
  }

  List<Role> removeAll() {
    Pinning.enter();
    try {
      synchronized (this) {
        List<Role> all = roles.copy();
        for (Role role : all) {
          roles.remove(role.ledger);
        }
        return all;
      }
    } finally {
      Pinning.exit();
    }
  }
}
