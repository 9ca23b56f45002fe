package dev.sponsor.tests;

import static org.junit.jupiter.api.extension.ConditionEvaluationResult.disabled;
import static org.junit.jupiter.api.extension.ConditionEvaluationResult.enabled;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Has the usual build run a test, or all of a class, once more on JDK 17 if one is installed. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@Tag("every-jdk")
@ExtendWith(OnEveryJdk.IfInstalled.class)
public @interface OnEveryJdk {
  /** Skips the second run where its JDK is missing. One that was asked for by name must fail. */
  final class IfInstalled implements ExecutionCondition {
    private static final AtomicBoolean said = new AtomicBoolean();

    @Override
    public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
      int release = Jdk.releaseUnderTest();
      if (!Boolean.getBoolean("tests.jdk.optional") || Jdk.find(release).isPresent()) {
        return enabled("The JDK is installed, or required");
      }
      String reason = "The tests on JDK " + release + " are skipped. " + Jdk.howToProvide(release);
      if (!said.getAndSet(true)) {
        System.out.println(reason);
      }
      return disabled(reason);
    }
  }
}
