/** Apache Commons Pool 2, and so Jedis and others. */
@NullMarked
package dev.sponsor.agent.libraries.commonspool;

import org.jspecify.annotations.NullMarked;
