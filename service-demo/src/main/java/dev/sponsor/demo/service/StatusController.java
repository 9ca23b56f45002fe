package dev.sponsor.demo.service;

import java.lang.management.ManagementFactory;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/**
 * Gives the JIT's milliseconds so far, the bytes of heap in use and the number of platform threads,
 * separated by spaces. With {@code gc=true} it collects garbage first.
 */
@RestController
final class StatusController {
  @GetMapping("/status")
  String status(@RequestParam(defaultValue = "false") boolean gc) {
    if (gc) {
      ManagementFactory.getMemoryMXBean().gc();
    }
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    long compiling = ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
    int threads = ManagementFactory.getThreadMXBean().getThreadCount();
    return compiling + " " + heap + " " + threads;
  }
}
