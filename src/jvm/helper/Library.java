package tshell.jvm;

import java.lang.reflect.*;
import java.util.*;

/** Calls by name into the user's Hadoop, Hive or HBase, none of which the helper is compiled against. */
final class Library {
  static final String USERS = "org.apache.hadoop.security.UserGroupInformation";

  private final ClassLoader loader;

  /** Those libraries look for their classes and site files through the thread's loader, so this sets it. */
  Library(ClassLoader loader) {
    this.loader = loader;
    Thread.currentThread().setContextClassLoader(loader);
  }

  boolean has(String type) {
    return loader.getResource(type.replace('.', '/') + ".class") != null;
  }

  Class<?> type(String name) throws ClassNotFoundException {
    return Class.forName(name, false, loader);
  }

  Object create(String type, Object... args) throws Exception {
    return invoke(Members.of(type(type)).constructors(), null, args);
  }

  Object callStatic(String type, String method, Object... args) throws Exception {
    return invoke(Members.of(type(type)).methods(method, true), null, args);
  }

  Object call(Object target, String method, Object... args) throws Exception {
    return invoke(Members.of(target.getClass()).methods(method, false), target, args);
  }

  private static Object invoke(Overloads overloads, Object target, Object[] args) throws Exception {
    List<Object> given = new ArrayList<>();
    for (Object arg : args) given.add(arg instanceof String ? arg : new Reader.Reference(arg));
    Overloads.Choice choice = overloads.choose(given);
    Object[] values = choice.convert(given);
    if (choice.executable instanceof Method) return ((Method) choice.executable).invoke(target, values);
    return ((Constructor<?>) choice.executable).newInstance(values);
  }
}
