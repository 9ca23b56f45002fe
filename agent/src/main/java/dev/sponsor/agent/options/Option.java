package dev.sponsor.agent.options;

/**
 * One key and its value, not yet checked.
 *
 * @param key the key, with any word of the agent's own in lower case
 * @param value the value, without the spaces around it
 * @param origin where the user wrote it, such as {@code sponsor.properties line 3}
 */
record Option(String key, String value, String origin) {
  /** An error in the key or the value, which quotes both and says where they are. */
  OptionException mistake(String problem) {
    return new OptionException(
        "bad option " + OptionText.quote(key + "=" + value) + " (" + origin + "): " + problem);
  }
}
