package tshell.jvm;

import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The public members of a class, each in a form that reflection may call. */
final class Members {
  private static final AtomicInteger lastId = new AtomicInteger();
  private static final ClassValue<Members> known = new ClassValue<Members>() {
    @Override
    protected Members computeValue(Class<?> type) {
      return new Members(type);
    }
  };

  final int id = lastId.incrementAndGet();
  private final Class<?> type;
  private final Map<String, Map<List<Class<?>>, Method>> methods = new TreeMap<>();
  private final Map<String, Field> fields = new TreeMap<>();
  private final Map<String, Overloads> staticCalls = new ConcurrentHashMap<>(), instanceCalls = new ConcurrentHashMap<>();
  /** Why some members are unknown: reflection lists none of a class's methods if one names a missing class. */
  private LinkageError unlinked;

  static Members of(Class<?> type) {
    return known.get(type);
  }

  private Members(Class<?> type) {
    this.type = type;
    for (Class<?> owner : lineage(type, new LinkedHashSet<>())) {
      try {
        for (Method method : owner.getDeclaredMethods()) add(method);
        for (Field field : owner.getDeclaredFields()) if (isUsable(field)) fields.putIfAbsent(field.getName(), field);
      } catch (LinkageError error) {
        if (unlinked == null) unlinked = error;
      }
    }
  }

  private static Set<Class<?>> lineage(Class<?> type, Set<Class<?>> found) {
    if (type == null || !found.add(type)) return found;
    lineage(type.getSuperclass(), found);
    for (Class<?> parent : type.getInterfaces()) lineage(parent, found);
    return found;
  }

  /** A method of a class that its module hides is left out, and found again in the interface that it implements. */
  private void add(Method method) {
    Class<?> owner = method.getDeclaringClass();
    boolean isInherited = !(Modifier.isStatic(method.getModifiers()) && owner.isInterface() && owner != type);
    if (!isInherited || !isUsable(method)) return;
    Map<List<Class<?>>, Method> overloads = methods.computeIfAbsent(method.getName(), name -> new HashMap<>());
    overloads.merge(Arrays.asList(method.getParameterTypes()), method, (first, next) -> first.isBridge() ? next : first);
  }

  private static <M extends AccessibleObject & Member> boolean isUsable(M member) {
    if (!Modifier.isPublic(member.getModifiers())) return false;
    try {
      member.setAccessible(true);
      return true;
    } catch (RuntimeException closed) {
      return false;
    }
  }

  /** The class's name, its methods, fields and nested classes, and whether it can be iterated. */
  List<Object> describe(boolean statics) {
    if (statics && unlinked != null) throw unlinked;
    List<String> methodNames = new ArrayList<>(), fieldNames = new ArrayList<>();
    Map<String, String> nested = new TreeMap<>();
    methods.forEach((name, overloads) -> {
      if (overloads.values().stream().anyMatch(method -> fits(method, statics))) methodNames.add(name);
    });
    for (Field field : fields.values()) if (fits(field, statics)) fieldNames.add(field.getName());
    try {
      if (statics) for (Class<?> inner : type.getClasses()) nested.putIfAbsent(inner.getSimpleName(), inner.getName());
    } catch (LinkageError error) {
      // Java.type names a nested class directly, and then reports what it lacks.
    }
    return Arrays.asList(type.getName(), methodNames, fieldNames, nested, Iterable.class.isAssignableFrom(type), unlinked == null);
  }

  private static boolean fits(Member member, boolean statics) {
    return !statics || Modifier.isStatic(member.getModifiers());
  }

  /** A name may choose one overload: append(java.lang.String), or append(String). */
  Overloads methods(String name, boolean statics) {
    return (statics ? staticCalls : instanceCalls).computeIfAbsent(name, key -> {
      List<Executable> found = new ArrayList<>();
      for (Method method : methods.getOrDefault(name.replaceFirst("\\(.*", ""), Collections.emptyMap()).values()) {
        if (fits(method, statics) && Overloads.answersTo(method, name)) found.add(method);
      }
      if (found.isEmpty()) throw missing((statics ? "static method " : "method ") + name);
      return new Overloads(type.getName() + "." + name, found);
    });
  }

  Overloads constructors() {
    if (Modifier.isAbstract(type.getModifiers())) {
      throw new Refusal("JAVA_BAD_CALL", type.getName() + " is " + (type.isInterface() ? "an interface." : "abstract."), null);
    }
    return staticCalls.computeIfAbsent("<init>", key -> {
      List<Executable> found = new ArrayList<>();
      for (Constructor<?> constructor : type.getConstructors()) if (isUsable(constructor)) found.add(constructor);
      if (found.isEmpty()) throw missing("constructor");
      return new Overloads("new " + type.getName(), found);
    });
  }

  Field field(String name) {
    Field field = fields.get(name);
    if (field == null) throw missing("field " + name);
    return field;
  }

  private Refusal missing(String member) {
    if (unlinked != null) throw unlinked;
    return new Refusal("JAVA_NO_MEMBER", type.getName() + " has no public " + member + ".", null);
  }
}
