package dev.sponsor.demo.paper;

import dev.sponsor.ReadWriteSerializer;
import dev.sponsor.Serializer;
import dev.sponsor.SponsorClass;
import dev.sponsor.demo.paper.Trial.Action;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;

/** The five examples. Each sets low tasks on their way, and says what the urgent task asks for. */
@SuppressWarnings("try") // A scope does its work by being open.
public enum Example {
  /** A low task is inside a serializer that the urgent task wants to enter. */
  SERIALIZER {
    @Override
    Action arrange(Trial trial) throws InterruptedException {
      var serializer = new Serializer();
      trial.low(
          () -> {
            try (var unused = serializer.enter()) {
              trial.owedWork();
            }
          });
      return () -> serializer.enter().close();
    }
  },

  /**
   * Two low readers keep an urgent writer out, and only one of them took the writers' semaphore.
   */
  READERS_AND_WRITERS {
    @Override
    Action arrange(Trial trial) throws InterruptedException {
      var serializer = new ReadWriteSerializer();
      Action read =
          () -> {
            try (var unused = serializer.read()) {
              trial.owedWork();
            }
          };
      trial.low(read);
      trial.low(read);
      return () -> serializer.write().close();
    }
  },

  /** The urgent task wants a solution, and nobody knows which of three low solvers will find it. */
  POTENTIAL_DETERMINERS {
    @Override
    Action arrange(Trial trial) throws InterruptedException {
      SponsorClass solvers = SponsorClass.all();
      CompletableFuture<Integer> divisor = solvers.newPlaceholder();
      for (int candidate : List.of(3, 5, 7)) {
        trial.low(
            () -> {
              try (var unused = solvers.enter()) {
                trial.owedWork();
                if (91 % candidate == 0) {
                  divisor.complete(candidate);
                }
              }
            });
      }
      return divisor::get;
    }
  },

  /**
   * The urgent task takes from an empty buffer and puts into a full one. The low producer and
   * consumer that can help it have not touched either buffer yet.
   */
  BOUNDED_BUFFER {
    @Override
    Action arrange(Trial trial) throws InterruptedException {
      var orders = new BoundedBuffer<String>(1);
      var receipts = new BoundedBuffer<String>(1);
      receipts.put("an earlier receipt");
      trial.low(
          () -> {
            try (var unused = orders.enterAsProducer()) {
              trial.owedWork();
              orders.put("an order");
            }
          });
      trial.low(
          () -> {
            try (var unused = receipts.enterAsConsumer()) {
              trial.owedWork();
              receipts.take();
            }
          });
      return () -> receipts.put("the receipt for " + orders.take());
    }
  },

  /**
   * The urgent reader first needs a low reader that has been handed the section without knowing it,
   * and then, with the only unit gone, a low writer that has not arrived.
   */
  MODIFIED_READERS_AND_WRITERS {
    @Override
    Action arrange(Trial trial) throws InterruptedException {
      var stockroom = new Stockroom();
      Runnable nothing = () -> {};
      trial.low(() -> stockroom.read(nothing, trial::owedWork));
      stockroom.write(1, nothing);
      trial.low(
          () -> {
            try (var unused = stockroom.enterAsWriter()) {
              trial.owedWork();
              stockroom.write(1, nothing);
            }
          });
      return () -> stockroom.read(nothing, nothing);
    }
  };

  abstract Action arrange(Trial trial) throws InterruptedException;

  /** Tries to provoke a fault with threads from the factory, and returns whether it occurred. */
  public boolean suffers(Fault fault, ThreadFactory factory) throws InterruptedException {
    return new Trial(factory).provoke(fault, this::arrange);
  }

  /** Returns the example's name on the command line. */
  public String title() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The line that {@link #main} prints for one trial. */
  String verdict(Fault fault, boolean occurred) {
    return title() + ": " + (occurred ? "" : "no ") + fault.title();
  }

  /** Runs the examples that the arguments name, or all five, in this JVM's mode. */
  public static void main(String[] args) throws InterruptedException {
    List<String> titles = Stream.of(values()).map(Example::title).toList();
    for (String arg : args) {
      if (!titles.contains(arg)) {
        System.err.println("No example is called " + arg + ". Choose from " + titles + ".");
        System.exit(2);
      }
    }
    for (String title : args.length == 0 ? titles : List.of(args)) {
      Example example = values()[titles.indexOf(title)];
      for (Fault fault : Fault.values()) {
        boolean occurred = example.suffers(fault, Thread.ofVirtual().factory());
        System.out.println(example.verdict(fault, occurred));
      }
    }
  }
}
