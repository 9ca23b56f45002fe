package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Background;

/** Milliseconds for a tree of virtual threads, in which each parent starts and joins ten. */
public final class ThreadTree {
  private static final int CHILDREN = 10;

  private ThreadTree() {}

  /** Takes the depth of the tree, and how many trees to measure after the first. */
  public static void main(String[] args) throws InterruptedException {
    Background.requireExpectedAgent();
    int depth = Integer.parseInt(args[0]);
    for (int tree = 0; tree <= Integer.parseInt(args[1]); tree++) {
      long began = System.nanoTime();
      start(depth).join();
      if (tree > 0) {
        System.out.println("time " + (System.nanoTime() - began) / 1e6);
      }
    }
  }

  private static Thread start(int depth) {
    return Thread.startVirtualThread(() -> branch(depth));
  }

  private static void branch(int depth) {
    Thread[] children = new Thread[depth == 0 ? 0 : CHILDREN];
    for (int i = 0; i < children.length; i++) {
      children[i] = start(depth - 1);
    }
    try {
      for (Thread child : children) {
        child.join();
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
