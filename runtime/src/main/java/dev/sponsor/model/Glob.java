package dev.sponsor.model;

/**
 * A pattern in which {@code *} matches any run of characters and {@code ?} any one.
 *
 * @param pattern the text as the user wrote it
 */
public record Glob(String pattern) {
  /** Tells whether the whole of {@code text} matches. Allocates nothing and loads no class. */
  public boolean matches(String text) {
    int next = 0;
    int afterStar = -1;
    int retryFrom = 0;
    int at = 0;
    while (at < text.length()) {
      boolean more = next < pattern.length();
      if (more && pattern.charAt(next) == '*') {
        next++;
        afterStar = next;
        retryFrom = at;
      } else if (more && (pattern.charAt(next) == '?' || pattern.charAt(next) == text.charAt(at))) {
        next++;
        at++;
      } else if (afterStar >= 0) {
        retryFrom++;
        at = retryFrom;
        next = afterStar;
      } else {
        return false;
      }
    }
    while (next < pattern.length() && pattern.charAt(next) == '*') {
      next++;
    }
    return next == pattern.length();
  }
}
