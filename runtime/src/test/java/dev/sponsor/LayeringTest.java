package dev.sponsor;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.sponsor.jdk.Fields;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.waits.ResourceKind;
import dev.sponsor.waits.WaitModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class LayeringTest {
  private static final List<String> LOWEST_FIRST =
      Stream.of(
              ".backport",
              ".jdk.patches",
              ".jdk",
              ".jdk.linux",
              ".jdk.v17",
              ".jdk.v25",
              ".timing",
              ".heap",
              ".model",
              ".sched.policy",
              ".sched.host",
              ".sched.placement",
              ".sched",
              ".records",
              ".entries",
              ".tasks",
              ".waits",
              ".jobs",
              ".requests",
              ".tickets",
              ".usages",
              ".producers",
              ".dump",
              ".kinds.explicit",
              ".kinds.pools",
              ".kinds.signals",
              ".kinds.futures",
              ".kinds.locks",
              ".kinds.connections",
              ".kinds.monitors",
              ".kinds.classinit",
              ".kinds.io",
              ".observe",
              ".hooks",
              ".hazard",
              ".report",
              "")
          .map("dev.sponsor"::concat)
          .toList();

  private static final int LARGEST_PACKAGE = 25;
  private static final int LARGEST_CYCLE = 12;

  private static final JavaClasses RUNTIME =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.sponsor");

  @Test
  void aPackageUsesOnlyThoseBelowIt() {
    for (int i = 0; i < LOWEST_FIRST.size() - 1; i++) {
      forbid(
          LOWEST_FIRST.get(i),
          LOWEST_FIRST.subList(i + 1, LOWEST_FIRST.size()).toArray(String[]::new));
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
    forbid("dev.sponsor", "dev.sponsor.*..");
  }

  @Test
  void detectorsSeeOnlySnapshots() {
    int model = LOWEST_FIRST.indexOf("dev.sponsor.model");
    int hazard = LOWEST_FIRST.indexOf("dev.sponsor.hazard");
    forbid("dev.sponsor.hazard", LOWEST_FIRST.subList(model + 1, hazard).toArray(String[]::new));
  }

  @Test
  void onlyOnePackageTouchesTheJdksInternals() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.sponsor.jdk..")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("jdk.internal..", "sun..")
                .and(not(resideInAPackage("jdk.internal.vm.annotation")))
                .or(JavaClass.Predicates.equivalentTo(Fields.class)))
        .check(RUNTIME);
  }

  /** These get polls, and a thread that is held at one would keep the agent's locks. */
  @Test
  void hookCodeUsesNoneOfTheJdksComputingClasses() {
    noClasses()
        .that(describe("are boot classes", type -> OwnClasses.isRuntime(type.getName())))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.math", "java.text", "java.util.regex", "java.util.zip")
        .orShould()
        .callMethodWhere(target(nameMatching("sort|sorted|format|formatted|split|replaceAll")))
        .check(RUNTIME);
  }

  @Test
  void nothingNamesAReleaseOfTheJdk() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.sponsor.jdk.v*")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.sponsor.jdk.v*")
        .check(RUNTIME);
  }

  /** The hooks say which kind a wait has. From there on, the kind is asked. */
  @Test
  void onlyTheKindsAndTheHooksNameAKind() {
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.sponsor.kinds..", "dev.sponsor.hooks")
        .should()
        .dependOnClassesThat(
            JavaClass.Predicates.assignableTo(ResourceKind.class)
                .and(resideInAPackage("dev.sponsor.kinds..")))
        .check(RUNTIME);
  }

  /** Error Prone checks that the lock is held. This checks what must come before and after it. */
  @Test
  void everyChangeToTheModelIsInsideAnUpdate() {
    Set<JavaCodeUnit> lockTakers = new HashSet<>();
    Set<JavaCodeUnit> seen = new HashSet<>();
    ArrayDeque<JavaCodeUnit> writers = new ArrayDeque<>();
    RUNTIME.get(WaitModel.class).getMethods().stream()
        .filter(method -> method.getName().matches("reconcile|refresh|setBase"))
        .forEach(writers::add);
    while (!writers.isEmpty()) {
      JavaCodeUnit writer = writers.remove();
      if (!writer.isAnnotatedWith(GuardedBy.class)) {
        lockTakers.add(writer);
      } else if (seen.add(writer)) {
        writer.getCallsOfSelf().forEach(call -> writers.add(call.getOrigin()));
      }
    }

    assertThat(lockTakers)
        .filteredOn(taker -> !taker.getName().equals("linkChains"))
        .isNotEmpty()
        .allSatisfy(
            taker ->
                assertThat(taker.getMethodCallsFromSelf())
                    .extracting(call -> call.getName())
                    .contains("beginUpdate", "endUpdate"));
  }

  @Test
  void noCycleIsLarge() {
    Map<JavaClass, Set<JavaClass>> uses = new HashMap<>();
    for (JavaClass type : RUNTIME) {
      Set<JavaClass> used = uses.computeIfAbsent(outermost(type), unused -> new HashSet<>());
      type.getDirectDependenciesFromSelf().stream()
          .map(use -> outermost(use.getTargetClass().getBaseComponentType()))
          .filter(target -> target.getPackageName().equals(type.getPackageName()))
          .forEach(used::add);
    }
    Map<JavaClass, Set<JavaClass>> reach = new HashMap<>();
    uses.keySet().forEach(type -> reach.put(type, reachedFrom(type, uses)));

    reach.forEach(
        (type, reached) -> {
          Set<String> cycle =
              reached.stream()
                  .filter(other -> reach.get(other).contains(type))
                  .map(JavaClass::getSimpleName)
                  .collect(toSet());
          assertThat(cycle).hasSizeLessThanOrEqualTo(LARGEST_CYCLE);
        });
  }

  @Test
  void noPackageIsLarge() throws IOException {
    assertThat(sources().stream().collect(groupingBy(Path::getParent, counting())))
        .isNotEmpty()
        .allSatisfy(
            (folder, files) ->
                assertThat(files).as("%s", folder).isLessThanOrEqualTo(LARGEST_PACKAGE));
  }

  @Test
  void noTwoClassesShareAName() throws IOException {
    assertThat(sources())
        .map(file -> file.getFileName().toString())
        .filteredOn(name -> !name.equals("package-info.java"))
        .isNotEmpty()
        .doesNotHaveDuplicates();
  }

  private static void forbid(String user, String... used) {
    noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(RUNTIME);
  }

  private static JavaClass outermost(JavaClass type) {
    return type.getEnclosingClass().map(LayeringTest::outermost).orElse(type);
  }

  private static Set<JavaClass> reachedFrom(JavaClass start, Map<JavaClass, Set<JavaClass>> uses) {
    Set<JavaClass> reached = new HashSet<>(Set.of(start));
    ArrayDeque<JavaClass> open = new ArrayDeque<>(reached);
    while (!open.isEmpty()) {
      uses.get(open.remove()).stream().filter(reached::add).forEach(open::add);
    }
    return reached;
  }

  /** Those of everything in the agent's jar. */
  private static List<Path> sources() throws IOException {
    try (Stream<Path> runtime = Files.walk(Path.of("src/main/java"));
        Stream<Path> agent = Files.walk(Path.of("../agent/src/main/java"))) {
      return Stream.concat(runtime, agent).filter(Files::isRegularFile).toList();
    }
  }

  @Test
  void theHiddenMethodsAreListed() {
    for (JavaClass type : RUNTIME) {
      type.getMethods()
          .forEach(
              method ->
                  assertThat(OwnClasses.isHidden(type.getName(), method.getName()))
                      .as(method.getFullName())
                      .isEqualTo(method.isAnnotatedWith("jdk.internal.vm.annotation.Hidden")));
    }
  }
}
