package tshell.jvm;

import java.lang.reflect.*;
import java.util.*;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Methods of one name. The cheapest conversion wins, then the most specific types; varargs come last, as in Java. */
final class Overloads {
  /** One overload, taking its arguments as declared or, if it `spreads`, with the trailing ones gathered in an array. */
  static final class Choice {
    final Executable executable;
    private final Type[] types;
    private final boolean spreads;

    Choice(Executable executable, boolean spreads) {
      this.executable = executable;
      this.spreads = spreads;
      types = parameterTypes(executable);
    }

    private Type typeAt(int index) {
      return spreads && index >= types.length - 1 ? Conversion.componentOf(types[types.length - 1]) : types[index];
    }

    private int cost(List<Object> args) {
      if (spreads ? args.size() < types.length - 1 : args.size() != types.length) return Conversion.NEVER;
      int total = 0;
      for (int i = 0; i < args.size(); i++) {
        int cost = Conversion.cost(args.get(i), typeAt(i));
        if (cost == Conversion.NEVER) return cost;
        total += cost;
      }
      return total;
    }

    Object[] convert(List<Object> args) {
      Object[] values = new Object[types.length];
      for (int i = 0; i < values.length; i++) {
        boolean isRest = spreads && i == values.length - 1;
        values[i] = Conversion.convert(isRest ? args.subList(i, args.size()) : args.get(i), types[i]);
      }
      return values;
    }

    /** With `objectsOnly`, looks only at the arguments that are Java objects already. */
    private boolean isAsSpecificAs(Choice other, List<Object> args, boolean objectsOnly) {
      for (int i = 0; i < args.size(); i++) {
        if (objectsOnly && !(args.get(i) instanceof Reader.Reference)) continue;
        if (!Conversion.erasure(other.typeAt(i)).isAssignableFrom(Conversion.erasure(typeAt(i)))) return false;
      }
      return true;
    }
  }

  private final String label;
  private final List<Choice> fixed = new ArrayList<>(), spreading = new ArrayList<>();

  Overloads(String label, List<Executable> executables) {
    this.label = label;
    // Reflection lists methods in no fixed order, and a tie must fall the same way on every executor.
    executables.sort(Comparator.comparing(each -> signature(each, Class::getTypeName)));
    for (Executable executable : executables) {
      fixed.add(new Choice(executable, false));
      if (executable.isVarArgs()) spreading.add(new Choice(executable, true));
    }
  }

  private static Type[] parameterTypes(Executable executable) {
    try {
      Type[] generic = executable.getGenericParameterTypes();
      if (generic.length == executable.getParameterCount()) return generic;
    } catch (TypeNotPresentException | LinkageError | MalformedParameterizedTypeException unreadable) {
      // The erased types are enough to make the call.
    }
    return executable.getParameterTypes();
  }

  private static String signature(Executable executable, Function<Class<?>, String> nameOf) {
    String types = Arrays.stream(executable.getParameterTypes()).map(nameOf).collect(Collectors.joining(", "));
    return executable.getName().replaceFirst(".*\\.", "") + "(" + types + ")";
  }

  static boolean answersTo(Executable executable, String name) {
    String wanted = name.replace("...", "[]").replaceAll("\\s*,\\s*", ", ");
    return name.indexOf('(') < 0
        || wanted.equals(signature(executable, Class::getTypeName))
        || wanted.equals(signature(executable, Class::getSimpleName));
  }

  Choice choose(List<Object> args) {
    Choice choice = cheapest(fixed, args);
    if (choice == null) choice = cheapest(spreading, args);
    if (choice != null) return choice;
    boolean isStale = args.stream().anyMatch(this::isFromOtherClasspath);
    String remedy = isStale ? "An argument was made before the classpath changed; make it again." : "It takes: " + list(fixed);
    throw new Refusal("JAVA_BAD_CALL", label + " cannot take " + describe(args) + ".", remedy);
  }

  private Choice cheapest(List<Choice> choices, List<Object> args) {
    List<Choice> best = new ArrayList<>(2);
    int lowest = Conversion.NEVER;
    for (Choice choice : choices) {
      int cost = choice.cost(args);
      if (cost < lowest) best.clear();
      if (cost <= lowest && cost != Conversion.NEVER) best.add(choice);
      lowest = Math.min(lowest, cost);
    }
    if (best.size() < 2) return best.isEmpty() ? null : best.get(0);
    // A JavaScript value has no Java type to be ambiguous about, so failing a most specific overload the first will do.
    for (boolean objectsOnly : new boolean[] {false, true}) {
      for (Choice choice : best) {
        if (best.stream().allMatch(other -> choice.isAsSpecificAs(other, args, objectsOnly))) return choice;
      }
    }
    String remedy = "Name the one you mean, as in x['" + signature(best.get(0).executable, Class::getSimpleName) + "'](...).";
    throw new Refusal("JAVA_BAD_CALL", label + " is ambiguous for " + describe(args) + ": " + list(best) + ".", remedy);
  }

  private boolean isFromOtherClasspath(Object arg) {
    ClassLoader loader = arg instanceof Reader.Reference ? ((Reader.Reference) arg).object.getClass().getClassLoader() : null;
    ClassLoader own = fixed.get(0).executable.getDeclaringClass().getClassLoader();
    return loader instanceof Classpath && own instanceof Classpath && loader != own;
  }

  private static String describe(List<Object> args) {
    return args.stream().map(Conversion::describe).collect(Collectors.joining(", ", "(", ")"));
  }

  private static String list(List<Choice> choices) {
    return choices.stream().map(each -> signature(each.executable, Class::getSimpleName)).collect(Collectors.joining(", "));
  }
}
