package dev.sponsor.sched.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(30)
class ControlGroupTest {
  private static final String UNIFIED =
      "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw";

  @TempDir Path root;

  @Test
  void readsVersion2AsItChanges() throws IOException {
    write("proc/self/cgroup", "0::/");
    write("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw", UNIFIED);
    write("sys/fs/cgroup/cpu.max", "50000 100000");
    ControlGroup group = ControlGroup.find(root.toFile());
    assertThat(group.limit()).isEqualTo(new CpuLimit(50_000_000, 100_000_000));

    write("sys/fs/cgroup/cpu.max", "max 100000");
    assertThat(group.limit()).isNull();
  }

  @Test
  void theTightestLimitAboveTheGroupCounts() throws IOException {
    write("proc/self/cgroup", "0::/pods/a pod/app");
    write("proc/self/mountinfo", UNIFIED);
    write("sys/fs/cgroup/pods/cpu.max", "400000 100000");
    write("sys/fs/cgroup/pods/a pod/cpu.max", "300000 200000");
    write("sys/fs/cgroup/pods/a pod/app/cpu.max", "200000 100000");

    assertThat(ControlGroup.find(root.toFile()).limit().cores()).isEqualTo(1.5);
  }

  @Test
  void readsVersion1WhereOnlyTheContainersPartIsMounted() throws IOException {
    write("proc/self/cgroup", "5:cpuset:/other", "4:cpu,cpuacct:/docker/abc", "0::/");
    write(
        "proc/self/mountinfo",
        UNIFIED,
        "34 30 0:30 /other /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset",
        "35 30 0:31 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct");
    write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000");
    write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "250000");
    ControlGroup group = ControlGroup.find(root.toFile());
    assertThat(group.limit().cores()).isEqualTo(2.5);

    write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1");
    assertThat(group.limit()).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "50000", "half 100000", "50000 0", "1 2 3"})
  void aLimitThatCannotBeReadIsNone(String text) throws IOException {
    write("proc/self/cgroup", "0::/");
    write("proc/self/mountinfo", "short line", UNIFIED);
    write("sys/fs/cgroup/cpu.max", text);

    assertThat(ControlGroup.find(root.toFile()).limit()).isNull();
  }

  @Test
  void aLimitThatTheAllowedCpusCannotExceedIsNone() throws IOException {
    write("proc/self/cgroup", "0::/");
    write("proc/self/mountinfo", UNIFIED);
    write(
        "proc/self/status",
        "Name:\tjava",
        "Cpus_allowed:\t01,0000000c",
        "Cpus_allowed_list:\t2-3,32");
    write("sys/fs/cgroup/cpu.max", "300000 100000");
    assertThat(ControlGroup.find(root.toFile()).limit()).isNull();

    write("sys/fs/cgroup/cpu.max", "290000 100000");
    assertThat(ControlGroup.find(root.toFile()).limit()).isNotNull();
  }

  @Test
  void anotherSystemHasNoGroup() {
    assertThat(ControlGroup.find(root.toFile())).isNull();
  }

  private void write(String name, String... lines) throws IOException {
    Path file = root.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, String.join("\n", lines) + "\n");
  }
}
