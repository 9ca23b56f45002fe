package dev.sponsor;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives a thread a base priority while it is inside the annotated method. The annotation is not
 * inherited by overriding methods, and has no effect without the agent.
 *
 * {@snippet :
 * @Priority(9)
 * Receipt checkout(Cart cart) {
 *   return payments.charge(cart);
 * }
 * }
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Priority {
  /** Returns the priority: 1 to 10, or 0 for a method that runs only while it is sponsored. */
  int value();
}
