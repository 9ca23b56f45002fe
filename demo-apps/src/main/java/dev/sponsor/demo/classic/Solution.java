package dev.sponsor.demo.classic;

/** The shared state of one problem, good for one run. */
interface Solution {
  /** Gives the cast its roles, runs it, and checks what can only be checked at the end. */
  void play(Cast cast) throws InterruptedException;
}
