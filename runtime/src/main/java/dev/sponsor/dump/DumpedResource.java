package dev.sponsor.dump;

import dev.sponsor.model.DisplayNames;
import dev.sponsor.model.ResourceType;
import dev.sponsor.model.Snapshot.Loss;
import dev.sponsor.model.Snapshot.Need;
import dev.sponsor.model.Snapshot.ResourceLink;
import dev.sponsor.model.Snapshot.ResourceState;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the program's objects, as a resource of a dump. Its reader fills in the parts of a {@link
 * ResourceState}; until then, any wait for it may end.
 */
public final class DumpedResource {
  private static final List<String> PARKED_ON = List.of("Sync", "$ConditionObject", "$Signaller");

  public final ResourceType type;
  public final Object object;
  public String name;
  public Need need = Need.UNKNOWN;
  public boolean timed;
  public @Nullable Loss loss;

  final int index;
  final List<ResourceLink> links = new ArrayList<>();
  int waiters;

  private final DumpReader reader;
  private boolean described;

  DumpedResource(int index, DumpReader reader, ResourceType type, Object object) {
    this.index = index;
    this.reader = reader;
    this.type = type;
    this.object = object;
    name =
        object instanceof Class
            ? DisplayNames.identify(object)
            : nameOf(object.getClass().getName(), System.identityHashCode(object));
  }

  /** Only the inner objects that threads park on go by the name of their outer class. */
  public static String nameOf(String type, int identity) {
    return type.indexOf('$') < 0 || PARKED_ON.stream().anyMatch(type::endsWith)
        ? DisplayNames.identify(type, identity)
        : type.substring(type.lastIndexOf('.') + 1) + "@" + Integer.toHexString(identity);
  }

  ResourceState state() {
    if (!described) {
      described = true;
      reader.describe(this);
    }
    return new ResourceState(type, name, need, links, waiters, timed, loss);
  }
}
