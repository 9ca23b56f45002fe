package dev.sponsor.tests;

import static org.junit.jupiter.api.extension.ConditionEvaluationResult.disabled;
import static org.junit.jupiter.api.extension.ConditionEvaluationResult.enabled;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.lang.reflect.AnnotatedElement;
import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Leaves a test class, a test or a scenario out where the JDK under test lacks its subject. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@ExtendWith(Needs.Check.class)
public @interface Needs {
  /** What it is about. */
  Feature value();

  /** Reads the mark, for JUnit and for the tests that find their cases by reflection. */
  final class Check implements ExecutionCondition {
    /** Tells whether that can run on the JDK under test. */
    public static boolean passes(AnnotatedElement marked) {
      Needs needs = marked.getAnnotation(Needs.class);
      return needs == null || needs.value().isPresent();
    }

    @Override
    public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
      return context
          .getElement()
          .filter(marked -> !passes(marked))
          .map(marked -> disabled("It needs " + marked.getAnnotation(Needs.class).value()))
          .orElse(enabled("The JDK under test has what it needs"));
    }
  }
}
