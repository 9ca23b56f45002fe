package dev.sponsor.tests.hazards;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** The one finding that a case must draw. A case without this must draw none. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@interface Expect {
  String kind();

  /** Whether it is reported without waiting for {@code stall}. */
  boolean error() default false;

  /** Texts that the message must have. */
  String[] says() default {};
}
