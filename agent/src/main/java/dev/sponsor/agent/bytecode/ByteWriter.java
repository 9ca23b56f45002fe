package dev.sponsor.agent.bytecode;

import java.util.Arrays;

/** A growing run of big-endian numbers. */
final class ByteWriter {
  private byte[] data;
  private int size;

  ByteWriter(int capacity) {
    data = new byte[capacity];
  }

  int size() {
    return size;
  }

  void u1(int value) {
    reserve(1);
    data[size++] = (byte) value;
  }

  void u2(int value) {
    reserve(2);
    data[size++] = (byte) (value >> 8);
    data[size++] = (byte) value;
  }

  void s4(int value) {
    u2(value >> 16);
    u2(value);
  }

  void add(byte[] source, int from, int to) {
    reserve(to - from);
    System.arraycopy(source, from, data, size, to - from);
    size += to - from;
  }

  void add(ByteWriter other) {
    add(other.data, 0, other.size);
  }

  void setU2(int at, int value) {
    data[at] = (byte) (value >> 8);
    data[at + 1] = (byte) value;
  }

  void setS4(int at, int value) {
    setU2(at, value >> 16);
    setU2(at + 2, value);
  }

  /** Writes the name of an attribute, and returns what {@link #endAttribute} needs. */
  int startAttribute(int name) {
    u2(name);
    s4(0);
    return size;
  }

  void endAttribute(int start) {
    setS4(start - 4, size - start);
  }

  byte[] toArray() {
    return size == data.length ? data : Arrays.copyOf(data, size);
  }

  private void reserve(int more) {
    if (size + more > data.length) {
      data = Arrays.copyOf(data, Math.max(2 * data.length, size + more));
    }
  }
}
