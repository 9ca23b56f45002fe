package dev.sponsor.jdk;

import java.io.File;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;

/**
 * Keeps the optimising compiler away from the rewriter, and from the agent's slow paths.
 *
 * <p>Compiling their large methods takes more of the CPU than it saves, and takes it just when the
 * program starts or first comes under load. The JVM reads such a directive only from a file.
 */
public final class CompilerHint extends OwnThread {
  static final String[] METHODS = {
    "shaded/*.*",
    "agent/*.*",
    "hazard/*.*",
    "report/*.*",
    "model/Resource.*",
    "model/Sponsorships.*",
    "sched/CoreAllocator.*",
    "sched/Carrier.answer",
    "sched/Carrier.sample",
    "sched/Governor.announce",
    "sched/Governor.answer",
    "sched/Governor.hold",
    "sched/Governor.takeTurn",
    "sched/Governor.vacate",
    "sched/Polls.*",
    "sched/ReadyTasks.forgetEmptyRanks",
    "sched/StuckCarrierRescue.*",
    "sched/StarvationReserve.*",
    "sched/Scheduler.keptOffBelow",
    "sched/Governor.mustStop",
    "sched/PlatformThreads.*",
    "sched/SpareCoreReservation.*",
    "sched/host/*.*",
    "sched/placement/*.*",
    "jdk/linux/*.*",
    "sched/Ticker.*",
    "sched/policy/CorePolicy.*",
    "sched/policy/PlatformQueues.mustStop",
    "sched/policy/PlatformQueues.survey",
    "sched/policy/PlatformQueues.tick",
    "sched/policy/RankQueue.answer",
    "sched/policy/RankQueue.hold",
    "sched/policy/RankQueue.limitTo",
    "hooks/HogSampler.*",
    "kinds/connections/WaiterOrder.applyRules",
    "model/ApplicationCode.note",
    "hooks/CallSiteHooks.attend",
    "hooks/Housekeeping.run",
    "kinds/futures/FutureKind.addSources",
    "kinds/futures/FutureKind.collect*",
    "kinds/locks/Holders.*",
    "kinds/locks/LockHandOff.admit",
    "kinds/locks/LockHandOff.reorder",
    "kinds/locks/LockKind.collect",
    "kinds/locks/PermitKind.collect",
    "kinds/locks/PermitKind.mayBeRelieved",
    "kinds/monitors/HolderSearch.*",
    "kinds/monitors/MonitorEvents.checkOwn",
    "kinds/monitors/StackScan.*",
    "kinds/monitors/StackScanScheduler.*",
    "kinds/pools/GroupKind.*",
    "kinds/pools/JobWaits.*",
    "kinds/signals/SignalKind.collect",
    "observe/IncrementalSnapshotter.*",
    "producers/CallGraphSummary.*",
    "producers/Guess*.*",
    "producers/Producer*.*",
    "producers/ReachabilitySearch.*",
    "tickets/SpareWorkers.*",
    "tickets/TicketQueue.addWithSurplusTicket",
    "tickets/TicketQueue.takeForSpare",
    "jobs/BacklogLender.*",
    "waits/ResourceRings.*",
    "waits/SponsorClassBuilder.*",
    "waits/WaitModel.linkChains",
    "waits/WaitModel.reconcile",
    "waits/WaitModel.refresh*",
    "waits/WaitModel.unlink",
    "waits/Waits.drainList",
    "waits/Waits.link*",
    "waits/Waits.refresh*"
  };

  /** Creates the thread that gives the hint, unstarted. */
  public CompilerHint() {
    super("sponsor-hint");
  }

  @Override
  public void run() {
    try {
      // Not createTempFile, which would set up the security providers before the program can, and
      // nothing of java.nio.file, which would do the same to the network and the file system.
      File file = new File(System.getProperty("java.io.tmpdir"), "sponsor-" + System.nanoTime());
      String methods = "\"dev/sponsor/" + String.join("\",\"dev/sponsor/", METHODS) + "\"";
      String directive = "[{match:[" + methods + "],c2:{Exclude:true}}]";
      if (!file.createNewFile()) {
        return;
      }
      try (OutputStream out = new FileOutputStream(file)) {
        out.write(directive.getBytes(StandardCharsets.UTF_8));
        Inspection.diagnosticCommand("Compiler.directives_add \"" + file + "\"");
      } finally {
        file.delete();
      }
    } catch (Exception | LinkageError | VirtualMachineError ignored) {
      // Without the module or a temporary directory, the program only starts more slowly.
    }
  }
}
