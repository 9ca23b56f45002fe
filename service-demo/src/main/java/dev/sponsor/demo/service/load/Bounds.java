package dev.sponsor.demo.service.load;

/** Keeps the load bounded in count and time. */
final class Bounds {
  private Bounds() {}

  static void require(String what, int value, int least, int most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          what + " must be from " + least + " to " + most + ", not " + value);
    }
  }
}
