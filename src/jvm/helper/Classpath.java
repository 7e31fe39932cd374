package tshell.jvm;

import java.io.*;
import java.lang.reflect.Executable;
import java.net.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.Function;

/**
 * One version of the classpath, as one flat loader, so the order is exactly the one that :classpath shows. A change makes
 * a new loader: the JVM remembers a reference that failed to link, so adding to the old one would mend nothing.
 */
final class Classpath extends URLClassLoader {
  private static final TreeMap<Integer, Classpath> versions = new TreeMap<>();

  static {
    registerAsParallelCapable();
  }

  private final Map<String, Class<?>> types = new ConcurrentHashMap<>();
  private final Function<Object[], Callable<Object>> caller = CallerLoader.callerBelow(this);
  private final FutureTask<Void> drivers = new FutureTask<>(this::loadDrivers, null);
  private int users;

  private Classpath(List<?> paths) throws IOException {
    super(new URL[0], getSystemClassLoader());
    for (Object path : paths) addURL(new File((String) path).toURI().toURL());
  }

  static synchronized Classpath acquire(int version, List<?> paths) throws IOException {
    if (!versions.containsKey(version)) versions.put(version, new Classpath(paths));
    if (version == versions.lastKey()) {
      System.setProperty("java.class.path", String.join(File.pathSeparator, paths.toArray(new String[0])));
    }
    Classpath classpath = versions.get(version);
    classpath.users++;
    return classpath;
  }

  /** An old version is not closed, as objects made from it may live on; the collector takes it after the last of them. */
  void release() {
    synchronized (Classpath.class) {
      users--;
      Iterator<Classpath> older = versions.headMap(versions.lastKey()).values().iterator();
      while (older.hasNext()) {
        Classpath old = older.next();
        if (old.users > 0) continue;
        older.remove();
        old.deregisterDrivers();
      }
    }
  }

  static synchronized URL locate(int version, List<?> paths, String resource) throws IOException {
    if (versions.containsKey(version)) return versions.get(version).getResource(resource);
    try (Classpath passing = new Classpath(paths)) {
      return passing.getResource(resource);
    }
  }

  /** Takes the name of a class or of a resource. */
  static boolean isHelper(String name) {
    return name.startsWith("tshell.jvm.") || name.startsWith("tshell/jvm/");
  }

  static byte[] systemResource(String name) throws IOException {
    try (InputStream input = getSystemResourceAsStream(name)) {
      if (input == null) return null;
      ByteArrayOutputStream content = new ByteArrayOutputStream();
      byte[] piece = new byte[8192];
      for (int length; (length = input.read(piece)) > 0; ) content.write(piece, 0, length);
      return content.toByteArray();
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (isHelper(name)) throw new ClassNotFoundException(name);
    return super.loadClass(name, resolve);
  }

  @Override
  public URL getResource(String name) {
    return isHelper(name) ? null : super.getResource(name);
  }

  /** Takes a nested class as Outer$Inner or as Outer.Inner. */
  Class<?> type(String name) {
    Class<?> type = types.get(name);
    for (String binary = name; type == null; binary = binary.replaceFirst("\\.([^.]*)$", "\\$$1")) {
      try {
        type = Class.forName(binary, false, this);
        types.put(name, type);
      } catch (ClassNotFoundException missing) {
        if (binary.indexOf('.') < 0) throw Classpath.<RuntimeException>unchecked(notFound(name));
      }
    }
    return type;
  }

  private static Throwable notFound(String name) {
    Throwable missing = new ClassNotFoundException(name);
    missing.setStackTrace(new StackTraceElement[0]);
    return missing;
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> T unchecked(Throwable thrown) throws T {
    throw (T) thrown;
  }

  Object invoke(Executable executable, Object receiver, Object... args) throws Exception {
    return caller.apply(new Object[] {executable, receiver, args}).call();
  }

  /** DriverManager looks for drivers once in a JVM's life, so each new classpath has to introduce its own. */
  void registerDrivers() throws IOException {
    drivers.run();
    try {
      drivers.get();
    } catch (InterruptedException | ExecutionException cause) {
      throw new IOException(cause);
    }
  }

  private boolean hasDrivers() {
    return findResource("META-INF/services/java.sql.Driver") != null;
  }

  private void loadDrivers() {
    if (!hasDrivers()) return;
    Iterator<Driver> found = ServiceLoader.load(Driver.class, this).iterator();
    for (int failures = 0; failures < 100; ) {
      try {
        if (!found.hasNext()) return;
        found.next();
      } catch (ServiceConfigurationError | LinkageError broken) {
        // One driver that does not load must not hide the others; :conflicts says what is wrong with it.
        failures++;
      }
    }
  }

  /** DriverManager would otherwise keep this loader, and all its classes, for ever. */
  private void deregisterDrivers() {
    if (!hasDrivers()) return;
    try {
      Enumeration<?> registered = (Enumeration<?>) invoke(DriverManager.class.getMethod("getDrivers"), null);
      for (Object driver : Collections.list(registered)) {
        if (driver.getClass().getClassLoader() != this) continue;
        invoke(DriverManager.class.getMethod("deregisterDriver", Driver.class), null, driver);
      }
    } catch (Exception kept) {
      // The loader stays in memory, and nothing else is harmed.
    }
  }

  private static final class CallerLoader extends ClassLoader {
    private CallerLoader(ClassLoader parent) {
      super(parent);
    }

    @SuppressWarnings("unchecked")
    static Function<Object[], Callable<Object>> callerBelow(ClassLoader parent) {
      try {
        byte[] code = systemResource("tshell/jvm/Caller.class");
        Class<?> copy = new CallerLoader(parent).defineClass("tshell.jvm.Caller", code, 0, code.length);
        return (Function<Object[], Callable<Object>>) copy.getConstructor().newInstance();
      } catch (IOException | ReflectiveOperationException cause) {
        throw new IllegalStateException(cause);
      }
    }
  }
}
