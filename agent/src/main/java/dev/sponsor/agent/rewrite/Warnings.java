package dev.sponsor.agent.rewrite;

import dev.sponsor.jdk.StandardError;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Says each thing once, however many loaders define a class and however often it is redefined. */
class Warnings {
  private final Set<String> said = ConcurrentHashMap.newKeySet();

  /** Reports a class or a method that runs as it was. */
  final void notRewritten(String what, String cause) {
    warn(
        what + " runs as it was, because it cannot be rewritten: " + cause,
        "Its loops cannot be preempted and no rule applies to it."
            + " Name its class in the exclude option to silence this.");
  }

  final void warn(String headline, String advice) {
    if (said.add(headline)) {
      print(headline, advice);
    }
  }

  void print(String headline, String advice) {
    StandardError.print(headline, advice);
  }
}
