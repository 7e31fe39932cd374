package tshell.jvm;

import java.io.IOException;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** What one JavaScript thread has in this JVM. It outlives its connection, so an interrupted call loses no objects. */
final class Session {
  private final Map<Double, Object> objects = new ConcurrentHashMap<>();
  private final AtomicLong lastId = new AtomicLong();
  private volatile Classpath classpath;
  private Connection connection;
  private long lowestHeapUse, idAtLastLook;

  void attach(String requests, String replies) throws IOException {
    interrupt();
    connection = new Connection(this, requests, replies);
  }

  void interrupt() {
    if (connection != null) connection.abandon();
    connection = null;
  }

  void end() {
    interrupt();
    objects.clear();
    if (classpath != null) classpath.release();
  }

  Classpath classpath() {
    return classpath;
  }

  void use(int version, List<?> paths) throws IOException {
    Classpath old = classpath;
    classpath = Classpath.acquire(version, paths);
    if (old != null) old.release();
    Thread.currentThread().setContextClassLoader(classpath);
    TokenFile.keepFresh(classpath);
    classpath.registerDrivers();
  }

  double keep(Object object) {
    double id = lastId.incrementAndGet();
    objects.put(id, object);
    return id;
  }

  Object object(double id) {
    Object object = objects.get(id);
    if (object == null) throw new Refusal("JAVA_RELEASED", "This Java object has been released.", null);
    return object;
  }

  Object constant(String type, String name) {
    for (Object constant : classpath.type(type).getEnumConstants()) {
      if (((Enum<?>) constant).name().equals(name)) return constant;
    }
    throw new Refusal("JAVA_NO_MEMBER", type + " has no constant " + name + " on this classpath.", null);
  }

  /** Forgets the objects with these ids, or with `others` all the rest. */
  void release(List<?> ids, boolean others) {
    Set<Double> named = new HashSet<>();
    for (Object id : ids) named.add(((Number) id).doubleValue());
    if (others) objects.keySet().retainAll(named);
    else for (Double id : named) objects.remove(id);
  }

  /** Whether half of the free heap has filled since this last said so, while handles were being made. */
  boolean isCrowded() {
    if (lastId.get() == idAtLastLook) return false;
    idAtLastLook = lastId.get();
    Runtime runtime = Runtime.getRuntime();
    long used = runtime.totalMemory() - runtime.freeMemory();
    boolean isCrowded = used - lowestHeapUse > (runtime.maxMemory() - lowestHeapUse) / 2;
    if (isCrowded || used < lowestHeapUse) lowestHeapUse = used;
    return isCrowded;
  }
}
