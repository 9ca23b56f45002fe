package dev.sponsor.jdk;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.sponsor.model.Glob;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The compiler does not notice when code moves away from a string that names it. */
class NamesInStringsTest {
  private static final JavaClasses RUNTIME =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.sponsor");

  @Test
  void everyHintToTheCompilerNamesAMethod() {
    List<String> methods =
        RUNTIME.stream()
            .flatMap(type -> type.getMethods().stream())
            .map(method -> method.getOwner().getName().replace('.', '/') + "." + method.getName())
            .toList();
    Set<String> ofTheAgentsModule = Set.of("shaded/*.*", "agent/*.*");

    assertThat(CompilerHint.METHODS)
        .filteredOn(hint -> !ofTheAgentsModule.contains(hint))
        .isNotEmpty()
        .allMatch(hint -> methods.stream().anyMatch(new Glob("dev/sponsor/" + hint)::matches));
  }

  @Test
  void everyClassBelowTheDetectorsIsKnownAsTheRuntime() {
    for (JavaClass type : RUNTIME) {
      boolean api = type.getPackageName().equals("dev.sponsor");
      boolean above =
          api
              || type.getPackageName().matches("dev.sponsor.(dump|hazard|report)")
              || type.getName().contains("DumpReader");

      assertThat(OwnClasses.isApi(type.getName())).as(type.getName()).isEqualTo(api);
      assertThat(OwnClasses.isRuntime(type.getName())).as(type.getName()).isEqualTo(!above);
    }
    assertThat(OwnClasses.isRuntime("dev.sponsor.demo.Shop")).isFalse();
  }
}
