package tshell.jvm;

/** The first byte of each value on the wire, in the order of the same list in wire.ts. */
enum Tag {
  NULL, FALSE, TRUE, INT, DOUBLE, LONG, BIG_INTEGER, LATIN1, UTF16, BYTES, LIST, SET, MAP, DATE, OBJECT, CONSTANT, TYPE, SELF;

  static final Tag[] ALL = values();
}
