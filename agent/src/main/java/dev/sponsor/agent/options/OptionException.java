package dev.sponsor.agent.options;

/** A mistake in the options. The message is the one line for the user, without the prefix. */
public final class OptionException extends Exception {
  private static final long serialVersionUID = 1L;

  OptionException(String message) {
    super(message);
  }
}
