package dev.sponsor.agent.rewrite;

import dev.sponsor.jdk.StandardError;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Says each thing once, however many loaders define a class and however often it is redefined. */
public class RewriteWarnings {
  // A script engine can make new names without end.
  private static final int MOST = 256;

  private final Set<String> said = ConcurrentHashMap.newKeySet();

  /** One that has said nothing. */
  public RewriteWarnings() {}

  /** Reports a class or a method that runs as it was. */
  final void notRewritten(String what, String cause) {
    warn(
        what + " runs as it was, because it cannot be rewritten: " + cause,
        "Its loops cannot be preempted and no rule applies to it."
            + " Name its class in the exclude option to silence this.");
  }

  /** Reports a kind of loader whose classes run as they were. */
  final void hooksRefused(String loaderClass) {
    warn(
        "the classes of a "
            + loaderClass
            + " run as they were, because it refuses to load java.lang.SponsorHooks",
        "Their loops cannot be preempted and no rule applies to them. Let it load that class, or"
            + " name them in the exclude option to silence this.");
  }

  /** Prints a message, unless it has before. */
  public final void warn(String headline, String... advice) {
    if (said.size() < MOST) {
      if (said.add(headline)) {
        print(headline, advice);
      }
    } else if (said.add("")) {
      print("there have been " + MOST + " warnings about classes", "No more are printed.");
    }
  }

  void print(String headline, String... advice) {
    StandardError.print(headline, advice);
  }
}
