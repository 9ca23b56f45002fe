package dev.sponsor.demo.service;

import jakarta.servlet.http.HttpServletRequest;
import java.util.OptionalInt;

/** Reads the parameters of a request. */
final class Parameters {
  private Parameters() {}

  /** Returns the parameter modulo {@code count}, or nothing if it is not a whole number. */
  static OptionalInt index(HttpServletRequest request, String name, int count) {
    try {
      return OptionalInt.of(Math.floorMod(Long.parseLong(request.getParameter(name)), count));
    } catch (NumberFormatException e) {
      return OptionalInt.empty();
    }
  }
}
