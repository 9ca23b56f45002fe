package dev.sponsor.jdk;

/** Tells the agent's classes from the program's by name, which is all that a stack frame gives. */
public final class OwnClasses {
  private static final String ROOT = "dev.sponsor.";
  private static final String[] RUNTIME = {
    "backport.",
    "jdk.",
    "heap.",
    "model.",
    "timing.",
    "sched.",
    "records.",
    "entries.",
    "tasks.",
    "waits.",
    "jobs.",
    "requests.",
    "tickets.",
    "usages.",
    "producers.",
    "kinds.",
    "observe.",
    "hooks."
  };

  private OwnClasses() {}

  /** Tells whether the class is one of those in the boot loader, whose code the hooks run. */
  public static boolean isRuntime(String name) {
    for (String inside : RUNTIME) {
      if (name.startsWith(ROOT) && name.startsWith(inside, ROOT.length())) {
        return !name.contains("DumpReader");
      }
    }
    return false;
  }

  /** Tells whether the class is the one through which all code calls the hooks. */
  public static boolean isBridge(String name) {
    return name.equals("java.lang.SponsorHooks");
  }

  /** Tells whether the method is marked as hidden, since the program's code runs inside it. */
  public static boolean isHidden(String type, String method) {
    return isBridge(type)
        || (type.equals(ROOT + "hooks.FutureHooks") && method.equals("handOver"))
        || (type.equals(ROOT + "tickets.Ticket")
            && (method.equals("run") || method.equals("perform")));
  }

  /** Tells whether the class is of the public API. */
  public static boolean isApi(String name) {
    return name.startsWith(ROOT) && name.indexOf('.', ROOT.length()) < 0;
  }

  /** Tells whether the frame is neither the JDK's nor the agent's. */
  public static boolean isProgram(StackTraceElement frame) {
    String module = frame.getModuleName();
    return (module == null || !(module.startsWith("java.") || module.startsWith("jdk.")))
        && !isRuntime(frame.getClassName())
        && !isApi(frame.getClassName());
  }
}
