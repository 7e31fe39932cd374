package tshell.jvm;

import java.io.*;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.*;

/** Builds one frame at a time: a length, a kind, and values. An object that has no JavaScript form becomes a handle. */
final class Writer {
  /** Kinds of frame, as in wire.ts. */
  static final byte RESULT = 0, THROWN = 1, REFUSED = 2, STDOUT = 3, STDERR = 4, TICK = 5, FILLED = 6, CROWDED = 7;

  private static final int INITIAL_BYTES = 1 << 12, KEPT_BYTES = 1 << 20;

  private final Session session;
  /** Classes whose members the other end has been told. */
  private final Set<Integer> described = new HashSet<>(), describedInFrame = new HashSet<>();
  /** The lists, maps and arrays being written, so that one that holds itself becomes a handle. */
  private final List<Object> enclosing = new ArrayList<>();
  private ByteBuffer frame = ByteBuffer.allocate(INITIAL_BYTES);

  Writer(Session session) {
    this.session = session;
  }

  Writer begin(byte kind) {
    frame = frame.capacity() > KEPT_BYTES ? ByteBuffer.allocate(INITIAL_BYTES) : ByteBuffer.wrap(frame.array());
    frame.putInt(0).put(kind);
    enclosing.clear();
    describedInFrame.clear();
    return this;
  }

  byte[] toBytes() {
    return Arrays.copyOfRange(frame.array(), 4, frame.position());
  }

  void sendTo(OutputStream output) throws IOException {
    output.write(frame.putInt(0, frame.position() - 4).array(), 0, frame.position());
    described.addAll(describedInFrame);
  }

  Writer value(Object value) {
    if (value instanceof String) string((String) value);
    else if (value == null) tag(Tag.NULL, 0);
    else if (value instanceof Boolean) tag((Boolean) value ? Tag.TRUE : Tag.FALSE, 0);
    else if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      tag(Tag.INT, 4).putInt(((Number) value).intValue());
    } else if (value instanceof Double || value instanceof Float) tag(Tag.DOUBLE, 8).putDouble(((Number) value).doubleValue());
    else if (value instanceof Long) whole((Long) value);
    else if (value instanceof Character) string(value.toString());
    else if (value instanceof byte[]) tag(Tag.BYTES, 4 + ((byte[]) value).length).putInt(((byte[]) value).length).put((byte[]) value);
    else if (isCopied(value) && enclosing.stream().noneMatch(outer -> outer == value)) container(value);
    else handle(value);
    return this;
  }

  /** Properties are settings to change rather than data to read, so they stay in Java. */
  private static boolean isCopied(Object value) {
    return value instanceof List || value instanceof Map && !(value instanceof Properties) || value.getClass().isArray();
  }

  /** Copies a map, an array or anything iterable. */
  void container(Object value) {
    enclosing.add(value);
    ByteBuffer header = tag(value instanceof Map ? Tag.MAP : Tag.LIST, 4);
    int countAt = header.position(), count = 0;
    header.putInt(0);
    if (value instanceof Map) {
      for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
        value(entry.getKey()).value(entry.getValue());
        count++;
      }
    } else if (value instanceof Iterable) {
      for (Iterator<?> items = ((Iterable<?>) value).iterator(); items.hasNext(); count++) value(items.next());
    } else {
      for (int length = Array.getLength(value); count < length; count++) value(Array.get(value, count));
    }
    frame.putInt(countAt, count);
    enclosing.remove(enclosing.size() - 1);
  }

  void handle(Object object) {
    if (object instanceof Enum) {
      tag(Tag.CONSTANT, 0);
      value(((Enum<?>) object).getDeclaringClass().getName()).value(((Enum<?>) object).name());
      return;
    }
    Members members = Members.of(object.getClass());
    tag(Tag.OBJECT, 12).putDouble(session.keep(object)).putInt(members.id);
    value(!described.contains(members.id) && describedInFrame.add(members.id) ? members.describe(false) : null);
  }

  /** Stands for the object that was called, as a builder returns itself. */
  void self() {
    tag(Tag.SELF, 0);
  }

  private void whole(long value) {
    if (Conversion.isSafe(value)) tag(Tag.DOUBLE, 8).putDouble(value);
    else tag(Tag.LONG, 8).putLong(value);
  }

  private void string(String text) {
    int length = text.length(), bits = 0;
    for (int i = 0; i < length; i++) bits |= text.charAt(i);
    boolean isWide = bits > 0xff;
    ByteBuffer out = tag(isWide ? Tag.UTF16 : Tag.LATIN1, 4 + (isWide ? 2L : 1L) * length).putInt(length);
    if (isWide) for (int i = 0; i < length; i++) out.putChar(Character.reverseBytes(text.charAt(i)));
    else for (int i = 0; i < length; i++) out.put((byte) text.charAt(i));
  }

  /** Writes a tag, and makes room for what follows it. */
  private ByteBuffer tag(Tag tag, long bytes) {
    if (frame.remaining() <= bytes) {
      long needed = frame.position() + bytes + 1;
      if (needed > Integer.MAX_VALUE - 8) throw new OutOfMemoryError("The result is larger than 2 GB");
      int capacity = (int) Math.min(Integer.MAX_VALUE - 8, Math.max(needed + INITIAL_BYTES, frame.capacity() * 2L));
      frame = ByteBuffer.allocate(capacity).put(frame.array(), 0, frame.position());
    }
    return frame.put((byte) tag.ordinal());
  }
}
