package dev.sponsor.sync;

import dev.sponsor.heap.PrunedSet;
import dev.sponsor.jdk.Critical;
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
    Critical.enter();
    try {
      synchronized (this) {
        roles.add(role);
      }
    } finally {
      Critical.exit();
    }
  }

  @Nullable Role remove(Ledger ledger) {
    Critical.enter();
    try {
      synchronized (this) {
        return roles.remove(ledger);
      }
    } finally {
      Critical.exit();
    }
  }

  List<Role> removeAll() {
    Critical.enter();
    try {
      synchronized (this) {
        List<Role> all = roles.copy();
        for (Role role : all) {
          roles.remove(role.ledger);
        }
        return all;
      }
    } finally {
      Critical.exit();
    }
  }
}
