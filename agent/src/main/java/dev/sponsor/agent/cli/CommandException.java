package dev.sponsor.agent.cli;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** A command cannot be carried out. The message is the one line for the user. */
final class CommandException extends Exception {
  private static final long serialVersionUID = 1L;

  CommandException(String message) {
    super(message);
  }

  CommandException(String message, Throwable cause) {
    super(message, cause);
  }

  /** Says what failed and why, in words: many of the JDK's exceptions give only the path. */
  static CommandException of(String what, IOException cause) {
    return new CommandException(what + ": " + reasonOf(cause), cause);
  }

  private static String reasonOf(IOException cause) {
    if (cause instanceof NoSuchFileException) {
      return "no such file or directory";
    } else if (cause instanceof AccessDeniedException) {
      return "permission denied";
    } else if (cause instanceof FileSystemException other && other.getReason() != null) {
      return other.getReason();
    }
    return cause.getMessage() == null ? cause.toString() : cause.getMessage();
  }
}
