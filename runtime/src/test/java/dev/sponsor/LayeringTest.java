package dev.sponsor;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class LayeringTest {
  private static final List<String> LOWEST_FIRST =
      List.of(
          "dev.sponsor.jdk",
          "dev.sponsor.jdk.v25",
          "dev.sponsor.heap",
          "dev.sponsor.model",
          "dev.sponsor.sched",
          "dev.sponsor.sync",
          "dev.sponsor.hazard",
          "dev.sponsor.report",
          "dev.sponsor");

  private static final JavaClasses RUNTIME =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.sponsor");

  @Test
  void aPackageUsesOnlyThoseBelowIt() {
    for (int i = 0; i < LOWEST_FIRST.size() - 1; i++) {
      String[] above = LOWEST_FIRST.subList(i + 1, LOWEST_FIRST.size()).toArray(String[]::new);
      noClasses()
          .that()
          .resideInAPackage(LOWEST_FIRST.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(above)
          .check(RUNTIME);
    }
  }

  @Test
  void everyPackageHasALayer() {
    noClasses()
        .should()
        .resideOutsideOfPackages(LOWEST_FIRST.toArray(String[]::new))
        .check(RUNTIME);
  }

  @Test
  void theApiStandsAlone() {
    noClasses()
        .that()
        .resideInAPackage("dev.sponsor")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.sponsor.*")
        .check(RUNTIME);
  }

  @Test
  void detectorsSeeOnlySnapshots() {
    noClasses()
        .that()
        .resideInAPackage("dev.sponsor.hazard")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.sponsor.sync", "dev.sponsor.sched")
        .check(RUNTIME);
  }

  @Test
  void onlyOnePackageTouchesTheJdksInternals() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.sponsor.jdk..")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("jdk.internal..", "sun..")
                .and(not(resideInAPackage("jdk.internal.vm.annotation"))))
        .check(RUNTIME);
  }
}
