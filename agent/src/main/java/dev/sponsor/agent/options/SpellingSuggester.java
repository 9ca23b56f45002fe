package dev.sponsor.agent.options;

import java.util.List;

/** Finds the valid word that a mistyped one is closest to. */
public final class SpellingSuggester {
  // Every valid word is shorter, so the rest of a long line would add only time.
  private static final int LONGEST_COMPARED = 40;

  private SpellingSuggester() {}

  /** The closest of {@code words}: the first one of which {@code typed} is the start, if any. */
  public static String nearest(String typed, List<String> words) {
    String nearest = words.get(0);
    int least = Integer.MAX_VALUE;
    for (String word : words) {
      int distance = typed.length() > 1 && word.startsWith(typed) ? 0 : distance(typed, word);
      if (distance < least) {
        least = distance;
        nearest = word;
      }
    }
    return nearest;
  }

  /** How many letters must be added, removed, replaced or swapped with a neighbour. */
  static int distance(String typed, String word) {
    int length = Math.min(typed.length(), LONGEST_COMPARED);
    int[][] edits = new int[length + 1][word.length() + 1];
    for (int i = 0; i <= length; i++) {
      for (int j = 0; j <= word.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int replaced = edits[i - 1][j - 1] + (typed.charAt(i - 1) == word.charAt(j - 1) ? 0 : 1);
        edits[i][j] = Math.min(replaced, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && typed.charAt(i - 1) == word.charAt(j - 2)
            && typed.charAt(i - 2) == word.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[length][word.length()];
  }
}
