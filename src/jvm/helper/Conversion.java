package tshell.jvm;

import java.lang.reflect.*;
import java.math.*;
import java.time.Instant;
import java.util.*;
import tshell.jvm.Reader.Reference;

/** How well a JavaScript value suits a Java type, and the value as that type. A whole number is never rounded or cut. */
final class Conversion {
  static final int NEVER = Integer.MAX_VALUE;

  private static final int BOXED = 6, SUPERTYPE = 13, FAR_FETCHED = 25, ANYTHING = 40;
  private static final List<Class<?>>
      PRIMITIVES = Arrays.asList(int.class, long.class, double.class, float.class, short.class, byte.class),
      BOXES = Arrays.asList(Integer.class, Long.class, Double.class, Float.class, Short.class, Byte.class),
      COLLECTIONS = Arrays.asList(ArrayList.class, LinkedHashSet.class, LinkedList.class, TreeSet.class),
      MAPS = Arrays.asList(LinkedHashMap.class, TreeMap.class, Properties.class);

  /** Whether a JavaScript number holds it exactly. */
  static boolean isSafe(long value) {
    return value < 1L << 53 && value > -(1L << 53);
  }

  static int cost(Object value, Type type) {
    Class<?> raw = erasure(type);
    if (value instanceof String) return stringCost((String) value, raw);
    if (value instanceof Number) return numberCost((Number) value, raw);
    if (value == null) return raw.isPrimitive() ? NEVER : raw == String.class ? 0 : raw == Object.class ? 1 : 2;
    if (value instanceof Collection) return collectionCost((Collection<?>) value, type, raw);
    if (value instanceof Map) {
      if (implementation(MAPS, raw) == null) return NEVER;
      Map<?, ?> map = (Map<?, ?>) value;
      int entries = Math.max(dearest(map.keySet(), argument(type, 0)), dearest(map.values(), argument(type, 1)));
      return entries == NEVER ? NEVER : raw == Object.class ? ANYTHING : MAPS.indexOf(implementation(MAPS, raw));
    }
    if (value instanceof Boolean && raw == boolean.class) return 0;
    if (value instanceof Date && (raw == Instant.class || raw.getName().equals("java.sql.Timestamp"))) return 1;
    return raw.isInstance(value instanceof Reference ? ((Reference) value).object : value) ? 1 : NEVER;
  }

  private static int stringCost(String text, Class<?> raw) {
    if (raw.isInstance(text)) return raw == String.class ? 0 : raw == Object.class ? 3 : 1;
    if (raw == char.class || raw == Character.class) return text.length() == 1 ? 2 : NEVER;
    return raw == char[].class || raw.isEnum() && constant(raw, text) != null ? FAR_FETCHED : NEVER;
  }

  private static int numberCost(Number number, Class<?> raw) {
    if (number instanceof BigInteger) return raw.isInstance(number) ? 0 : raw == BigDecimal.class ? 1 : NEVER;
    long whole = number.longValue();
    boolean isBigint = number instanceof Long, isWhole = isBigint || whole == number.doubleValue() && isSafe(whole);
    int kind = (raw.isPrimitive() ? PRIMITIVES : BOXES).indexOf(raw), boxing = raw.isPrimitive() ? 0 : BOXED;
    if (kind < 0) {
      if (raw.isInstance(natural(number))) return SUPERTYPE;
      return raw == BigDecimal.class && Double.isFinite(number.doubleValue()) || raw == BigInteger.class && isWhole ? SUPERTYPE + 1 : NEVER;
    }
    Class<?> primitive = PRIMITIVES.get(kind);
    if (primitive == double.class || primitive == float.class) return isBigint ? NEVER : boxing + kind;
    if (!isWhole || narrow(number, primitive).longValue() != whole) return NEVER;
    // A bigint asks for a long, and -0 would lose its sign.
    if (isBigint) return boxing + (primitive == long.class ? 0 : kind + 1);
    return boxing + (number instanceof Double && whole == 0 ? 4 : 0) + kind;
  }

  private static int collectionCost(Collection<?> items, Type type, Class<?> raw) {
    if (!raw.isArray() && implementation(COLLECTIONS, raw) == null) return NEVER;
    int dearest = dearest(items, raw.isArray() ? componentOf(type) : argument(type, 0));
    if (dearest == NEVER || raw == Object.class) return Math.max(dearest, ANYTHING);
    // A list has to box its numbers, which must not make a byte[] look the better match.
    return raw.isArray() ? dearest + 1 : Math.min(dearest, 2) + (raw.isInstance(items) ? 0 : 2);
  }

  private static int dearest(Collection<?> items, Type type) {
    int dearest = 0;
    for (Object item : items) dearest = Math.max(dearest, cost(item, type));
    return dearest;
  }

  /** For a value whose cost is not NEVER. */
  static Object convert(Object value, Type type) {
    Class<?> raw = erasure(type);
    if (value instanceof Reference) return ((Reference) value).object;
    if (value instanceof Number) return narrow((Number) value, raw);
    if (value instanceof Collection) return raw.isArray() ? toArray((Collection<?>) value, type) : toCollection((Collection<?>) value, type);
    if (value instanceof Map) return toMap((Map<?, ?>) value, type);
    if (value == null || raw.isInstance(value) || value instanceof Boolean) return value;
    if (value instanceof Date) return raw == Instant.class ? ((Date) value).toInstant() : new java.sql.Timestamp(((Date) value).getTime());
    String text = (String) value;
    return raw.isEnum() ? constant(raw, text) : raw == char[].class ? text.toCharArray() : (Object) text.charAt(0);
  }

  private static Number narrow(Number number, Class<?> raw) {
    if (raw == int.class || raw == Integer.class) return number.intValue();
    if (raw == long.class || raw == Long.class) return number.longValue();
    if (raw == double.class || raw == Double.class) return number.doubleValue();
    if (raw == float.class || raw == Float.class) return number.floatValue();
    if (raw == short.class || raw == Short.class) return number.shortValue();
    if (raw == byte.class || raw == Byte.class) return number.byteValue();
    if (raw == BigDecimal.class) return new BigDecimal(natural(number).toString());
    return raw == BigInteger.class && !raw.isInstance(number) ? BigInteger.valueOf(number.longValue()) : natural(number);
  }

  /** What a number is as an Object: an Integer if it fits, a Long if it is whole, or else a Double. */
  private static Number natural(Number number) {
    long whole = number.longValue();
    if (number instanceof Double && whole != 0 && whole == number.doubleValue() && isSafe(whole)) return whole;
    return number;
  }

  private static Object toArray(Collection<?> items, Type type) {
    Object array = Array.newInstance(erasure(type).getComponentType(), items.size());
    int index = 0;
    for (Object item : items) Array.set(array, index++, convert(item, componentOf(type)));
    return array;
  }

  private static Object toCollection(Collection<?> items, Type type) {
    boolean staysSet = items instanceof Set && erasure(type).isInstance(items);
    Collection<Object> copy = create(staysSet ? LinkedHashSet.class : implementation(COLLECTIONS, erasure(type)));
    for (Object item : items) copy.add(convert(item, argument(type, 0)));
    return copy;
  }

  private static Object toMap(Map<?, ?> entries, Type type) {
    Map<Object, Object> copy = create(implementation(MAPS, erasure(type)));
    entries.forEach((key, item) -> copy.put(convert(key, argument(type, 0)), convert(item, argument(type, 1))));
    return copy;
  }

  @SuppressWarnings("unchecked")
  private static <T> T create(Class<?> type) {
    try {
      return (T) type.getConstructor().newInstance();
    } catch (ReflectiveOperationException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  private static Class<?> implementation(List<Class<?>> candidates, Class<?> wanted) {
    for (Class<?> candidate : candidates) if (wanted.isAssignableFrom(candidate)) return candidate;
    return null;
  }

  private static Object constant(Class<?> type, String name) {
    for (Object constant : type.getEnumConstants()) if (((Enum<?>) constant).name().equals(name)) return constant;
    return null;
  }

  static Class<?> erasure(Type type) {
    if (type instanceof Class) return (Class<?>) type;
    if (type instanceof ParameterizedType) return (Class<?>) ((ParameterizedType) type).getRawType();
    if (type instanceof GenericArrayType) return Array.newInstance(erasure(componentOf(type)), 0).getClass();
    return erasure(type instanceof WildcardType ? ((WildcardType) type).getUpperBounds()[0] : ((TypeVariable<?>) type).getBounds()[0]);
  }

  static Type componentOf(Type array) {
    return array instanceof GenericArrayType ? ((GenericArrayType) array).getGenericComponentType() : ((Class<?>) array).getComponentType();
  }

  /** The Long of List&lt;Long&gt;, which decides what the numbers in an array become. */
  private static Type argument(Type type, int index) {
    if (type instanceof WildcardType) return argument(((WildcardType) type).getUpperBounds()[0], index);
    return type instanceof ParameterizedType ? ((ParameterizedType) type).getActualTypeArguments()[index] : Object.class;
  }

  /** In JavaScript's words. */
  static String describe(Object value) {
    if (value instanceof Reference) return ((Reference) value).object.getClass().getName();
    if (value instanceof Long || value instanceof BigInteger) return value + "n";
    if (value instanceof Number) return natural((Number) value).toString();
    if (value instanceof Collection) return value instanceof Set ? "a Set" : "an array";
    if (value instanceof Map) return "a map";
    return value instanceof String ? "a string" : value instanceof byte[] ? "a Buffer" : value instanceof Date ? "a Date" : String.valueOf(value);
  }
}
