package dev.sponsor.jdk.v17;

import static dev.sponsor.jdk.patches.Patch.Argument.THIS;
import static dev.sponsor.jdk.patches.Patch.Argument.parameter;

import dev.sponsor.jdk.patches.Patch;
import dev.sponsor.jdk.patches.Patch.Where;
import dev.sponsor.jdk.patches.PatchTable;
import java.util.List;
import java.util.Map;

/** The changes to JDK 17, besides those that every release gets. */
final class Jdk17Patches extends PatchTable {
  private Jdk17Patches(Map<String, List<Patch>> byClass) {
    super(byClass);
  }

  static void addTo(Map<String, List<Patch>> byClass) {
    Jdk17Patches table = new Jdk17Patches(byClass);
    table.threads();
    table.parking();
    table.cpuTime();
  }

  static void addForReading(Map<String, List<Patch>> byClass) {
    new Jdk17Patches(byClass).threadInfo();
  }

  private void threads() {
    in("java/lang/Thread");
    String constructor = "<init>(Ljava/lang/ThreadGroup;Ljava/lang/Runnable;Ljava/lang/String;JL";
    onReturn(constructor, "platformCreated", THIS, parameter(1));
    // The other sleep is native, as is yield. They are hooked where the program calls them.
    add("sleep(JI", Where.BEFORE_CALL, "sleep", "blocking");
    add("sleep(JI", Where.AFTER_CALL, "sleep", "unblocked");
  }

  private void parking() {
    in(LOCKS + "LockSupport");
    // It does not call its namesake. By this point it has set the blocker.
    always("parkUntil(L", "unparked");
    add("parkUntil(L", Where.BEFORE_CALL, "park", "parkingUntil", parameter(1));
  }

  private void cpuTime() {
    in("sun/management/ThreadImpl");
    add("getThreadCpuTime([J", Where.INSTEAD_OF_CALL, "getId", "threadId");
  }

  private void threadInfo() {
    in("java/lang/management/ThreadInfo");
    add("initialize(", Where.INSTEAD_OF_CALL, "getId", "describedId");
    onEntry("initialize(", "threadDescribed", parameter(1), parameter(2), parameter(3));
    String withMonitors =
        "<init>(Ljava/lang/Thread;ILjava/lang/Object;Ljava/lang/Thread;JJJJ[Ljava/lang/StackTraceElement;[";
    onReturn(withMonitors, "monitorsListed", parameter(9));
  }
}
