package dev.sponsor.demo.service.load;

/** The shop's heap after a full collection, and its platform threads. */
public record Sample(int second, double heapMegabytes, int threads) {}
