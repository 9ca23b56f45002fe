package dev.sponsor.benchmarks;

import dev.sponsor.benchmarks.work.Kind;
import dev.sponsor.demo.service.load.Jdk;
import dev.sponsor.demo.service.load.Load;
import dev.sponsor.demo.service.load.ShopProcess;
import dev.sponsor.demo.service.load.Slice;
import dev.sponsor.demo.service.load.Slices;
import dev.sponsor.demo.service.load.Workload;
import java.io.IOException;
import java.util.List;

/** A live demo service, which is warmed until its JIT is quiet, then loaded a second a turn. */
final class ShopTurns implements Row.Turns {
  static final String TIME = "time";
  static final String COMPILING = "jit";

  private static final int CHECKOUT_RATE = 50;

  /** Enough to fill the cores, and few enough that a slice ends soon after its second. */
  private static final int EXPORTERS =
      Math.min(128, 2 * Runtime.getRuntime().availableProcessors());

  private final ShopProcess shop;
  private final Slices slices;
  private final Samples into;
  private int warmUpsLeft;
  private int slicesLeft;

  ShopTurns(Jdk jdk, Kind kind, List<String> flags, int mostWarmUps, int seconds, Samples into)
      throws IOException {
    Workload workload = kind == Kind.VIRTUAL ? Workload.VIRTUAL : Workload.POOL;
    shop = ShopProcess.start(jdk, workload.server(), flags);
    slices = new Slices(shop, new Load(workload, CHECKOUT_RATE, EXPORTERS));
    this.into = into;
    warmUpsLeft = mostWarmUps;
    slicesLeft = seconds;
  }

  @Override
  public boolean warmUp() throws IOException, InterruptedException {
    return warmUpsLeft-- > 0 && !slices.warmUp();
  }

  @Override
  public boolean measure() throws IOException, InterruptedException {
    Slice slice = slices.saturate();
    into.add(TIME, slice.backgroundMillis() / slice.backgroundRequests());
    into.add(COMPILING, (double) slice.compileMillis());
    return --slicesLeft > 0;
  }

  @Override
  public void close() throws IOException {
    try (shop) {
      shop.takeLog().forEach(System.err::println);
    }
  }
}
