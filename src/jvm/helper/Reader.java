package tshell.jvm;

import java.io.*;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.*;

/** Reads frames and the values in them. What JavaScript sent stays as it came until Conversion knows the wanted type. */
final class Reader {
  /** A Java object that JavaScript named, as opposed to a value that it sent a copy of. */
  static class Reference {
    final Object object;

    Reference(Object object) {
      this.object = object;
    }
  }

  /** A class: as an argument it is a Class object, and as a target it has the static members. */
  static final class TypeReference extends Reference {
    TypeReference(Class<?> type) {
      super(type);
    }
  }

  private final DataInputStream input;
  private final byte[] small = new byte[1 << 16];
  private ByteBuffer frame;

  Reader(InputStream input) {
    this.input = new DataInputStream(new BufferedInputStream(input, small.length));
  }

  /** False when the other end has closed. */
  boolean nextFrame() throws IOException {
    try {
      int length = input.readInt();
      frame = null;
      try {
        frame = ByteBuffer.wrap(length <= small.length ? small : new byte[length], 0, length);
      } catch (OutOfMemoryError error) {
        // The frame is passed over, and reading its first value reports the error to the caller.
        for (int left = length; left > 0; left -= small.length) input.readFully(small, 0, Math.min(left, small.length));
        return true;
      }
      input.readFully(frame.array(), 0, length);
      return true;
    } catch (EOFException end) {
      return false;
    }
  }

  Object value(Session session) {
    if (frame == null) throw new OutOfMemoryError("Java heap space: the arguments do not fit");
    Tag tag = Tag.ALL[frame.get()];
    switch (tag) {
      case NULL: return null;
      case FALSE: return false;
      case TRUE: return true;
      case INT: return frame.getInt();
      case DOUBLE: return frame.getDouble();
      case LONG: return frame.getLong();
      case BIG_INTEGER: return new BigInteger((String) value(session));
      case LATIN1: return latin1(frame.getInt());
      case UTF16: return utf16(frame.getInt());
      case BYTES: return bytes(frame.getInt());
      case LIST: return items(session);
      case SET: return new LinkedHashSet<>(items(session));
      case MAP: return entries(session);
      case DATE: return new Date((long) frame.getDouble());
      case OBJECT: return new Reference(session.object(frame.getDouble()));
      case CONSTANT: return new Reference(session.constant((String) value(session), (String) value(session)));
      case TYPE: return new TypeReference(session.classpath().type((String) value(session)));
      default: throw new IllegalStateException("Unexpected " + tag);
    }
  }

  /** The number of the handle that comes next, whether or not its object is still kept. */
  double objectId() {
    frame.get();
    return frame.getDouble();
  }

  private byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    frame.get(bytes);
    return bytes;
  }

  private String latin1(int length) {
    return new String(bytes(length), StandardCharsets.ISO_8859_1);
  }

  /** Not through a charset, which would replace half of a surrogate pair. */
  private String utf16(int length) {
    char[] chars = new char[length];
    for (int i = 0; i < length; i++) chars[i] = Character.reverseBytes(frame.getChar());
    return new String(chars);
  }

  private List<Object> items(Session session) {
    int count = frame.getInt();
    List<Object> items = new ArrayList<>(count);
    for (int i = 0; i < count; i++) items.add(value(session));
    return items;
  }

  private Map<Object, Object> entries(Session session) {
    Map<Object, Object> entries = new LinkedHashMap<>();
    for (int left = frame.getInt(); left > 0; left--) entries.put(value(session), value(session));
    return entries;
  }
}
