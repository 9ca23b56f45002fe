package dev.sponsor.agent.cli;

import java.io.Console;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** Shows the agent's pictures of a JVM in a terminal, until the user or the JVM ends that. */
final class TopCommand {
  // Loading the agent leaves a little behind in the JVM, so one load feeds many pictures. The feed
  // ends by itself, since a command that is killed cannot say that it has gone.
  private static final int FEED_SECONDS = 300;
  private static final long READ_MILLIS = 250;

  private static final String HOME = "\033[H";
  private static final String NO_WRAP = "\033[?7l";
  private static final String WRAP = "\033[?7h";
  // Unlike a line feed, this stops at the bottom, so the top of a long picture stays in view. The
  // space is for a line that is too long, whose last character would else stand at the margin.
  private static final String NEXT_LINE = " \r\033[B\033[K";
  private static final String FOOTER = "Ctrl-C quits. To see what does not fit, add \"| cat\".";
  private static final String CLEAR_BELOW = "\033[J";

  private TopCommand() {}

  /** Some releases have a console even in a pipe. All of those have a method that tells. */
  @SuppressWarnings("SystemConsoleNull") // In the others it is null there.
  static boolean hasTerminal() {
    Console console = System.console();
    try {
      return console != null && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }

  static void show(TargetProcess target) throws CommandException, InterruptedException {
    String shown = "";
    while (true) {
      Path reply = AgentLoader.ask(target, "top", Integer.toString(FEED_SECONDS));
      long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(FEED_SECONDS);
      while (System.nanoTime() - end < 0) {
        if (ProcessHandle.of(target.pid()).isEmpty()) {
          System.out.println("JVM " + target.pid() + " has ended.");
          return;
        }
        String picture = AgentLoader.read(target, reply);
        // The file is empty for a moment while it is rewritten.
        if (!picture.isEmpty() && !picture.equals(shown)) {
          shown = picture;
          String text = AgentReply.parse(target.pid(), picture).text();
          System.out.print(
              HOME
                  + NO_WRAP
                  + CLEAR_BELOW
                  + text.replace("\n", NEXT_LINE)
                  + NEXT_LINE
                  + FOOTER
                  + NEXT_LINE
                  + WRAP);
          System.out.flush();
        }
        Thread.sleep(READ_MILLIS);
      }
    }
  }
}
