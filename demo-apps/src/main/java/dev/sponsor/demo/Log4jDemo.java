package dev.sponsor.demo;

import java.io.OutputStream;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.Appender;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.appender.OutputStreamAppender;

/**
 * An urgent thread logs while a low one is inside a slow appender. This program takes no lock: the
 * monitor is in the log4j-core jar, around the appender's stream.
 */
public final class Log4jDemo {

  private Log4jDemo() {}

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(Log4jDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    Appender appender =
        OutputStreamAppender.newBuilder().setName("slow").setTarget(new SlowStream(round)).build();
    appender.start();
    LoggerContext context = new LoggerContext("demo");
    Logger logger = context.getLogger("shop");
    logger.addAppender(appender);
    logger.setAdditive(false);
    logger.setLevel(Level.INFO);

    round.low("reporter", () -> logger.info("The nightly report is ready"));
    return () -> logger.info("A payment has arrived");
  }

  /** Takes long over its first write, as a stream that compresses a full block would. */
  private static final class SlowStream extends OutputStream {
    private final Round round;
    private boolean written;

    SlowStream(Round round) {
      this.round = round;
    }

    @Override
    public void write(int value) {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
      if (!written) {
        written = true;
        round.slowWork();
      }
    }
  }
}
