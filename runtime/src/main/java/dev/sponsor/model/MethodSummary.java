package dev.sponsor.model;

import java.util.List;
import java.util.Map;

/**
 * What the code of one method, with its overloads, does that can show a task to be a producer.
 *
 * @param signals the kinds of signalling call that it makes, one bit for each
 * @param statics the static fields of the program that it reads
 * @param calls the methods of the program that it calls, or makes lambdas of
 */
public record MethodSummary(int signals, List<Member> statics, List<Member> calls) {
  /**
   * A field or a method.
   *
   * @param owner the binary name of the class that the code names
   * @param name its own name
   */
  public record Member(String owner, String name) {}

  /** Reads bytecode for the runtime, which has no library to do that with. */
  public interface Reader {
    /** The methods of a class file that have code, by name. */
    Map<String, MethodSummary> read(byte[] classFile);

    /** A method that only makes this call. The owner is an internal name. */
    MethodSummary ofCall(String owner, String name, String descriptor);
  }
}
