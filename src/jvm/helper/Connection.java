package tshell.jvm;

import java.io.*;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationTargetException;
import java.util.*;
import java.util.concurrent.atomic.*;

/**
 * A pair of named pipes and the thread that serves them. JavaScript blocks in a read while a call runs, where nothing
 * can interrupt it, so a long call is punctuated with empty frames that let it come up for air.
 */
final class Connection {
  static final InheritableThreadLocal<Connection> current = new InheritableThreadLocal<>();

  private static final long TICK_MS = 100, STOP_GRACE_MS = 2000;
  private static final int MAX_CAUSES = 8, RESERVE_BYTES = 1 << 19;
  /** Calls that somebody is waiting for. */
  private static final AtomicInteger awaited = new AtomicInteger();

  private final Session session;
  private final InputStream requests;
  private final OutputStream replies;
  private final Writer reply, aside = new Writer(null);
  private final Thread thread;
  /** Given up on an OutOfMemoryError, so that there is room to describe it. */
  private byte[] reserve = new byte[RESERVE_BYTES];
  private volatile boolean isInCall, isAbandoned;
  private final AtomicBoolean isAwaited = new AtomicBoolean();

  Connection(Session session, String requestPipe, String replyPipe) throws IOException {
    this.session = session;
    requests = new FileInputStream(requestPipe);
    replies = new FileOutputStream(replyPipe);
    reply = new Writer(session);
    thread = Main.startDaemon("tshell", this::serve);
    Main.startDaemon("tshell ticker", this::tick);
  }

  private void serve() {
    current.set(this);
    try (InputStream input = requests; OutputStream output = replies) {
      Reader reader = new Reader(input);
      Calls calls = new Calls(session, reader, reply, this);
      while (reader.nextFrame() && !isAbandoned) {
        setInCall(true);
        answer(calls);
        Thread.interrupted();
        if (session.isCrowded()) sendAside(Writer.CROWDED, null);
        synchronized (this) {
          setInCall(false);
          reply.sendTo(output);
        }
      }
    } catch (IOException closed) {
      // The JavaScript thread has gone, or has given up on this call.
    } finally {
      setInCall(false);
    }
  }

  private void setInCall(boolean value) {
    isInCall = value;
    setAwaited(value);
  }

  private void setAwaited(boolean value) {
    if (isAwaited.getAndSet(value) != value) awaited.addAndGet(value ? 1 : -1);
  }

  private void answer(Calls calls) {
    try {
      if (reserve == null) restoreReserve();
      calls.answer();
    } catch (Refusal refusal) {
      reply.begin(Writer.REFUSED).value(Arrays.asList(refusal.code, refusal.getMessage(), refusal.remedy));
    } catch (Throwable caught) {
      Throwable thrown = caught instanceof InvocationTargetException ? caught.getCause() : caught;
      if (thrown instanceof OutOfMemoryError) {
        reserve = null;
        sendAside(Writer.CROWDED, null);
      }
      reply.begin(Writer.THROWN).value(describe(thrown));
    }
  }

  private void restoreReserve() {
    Runtime runtime = Runtime.getRuntime();
    boolean hasRoom = runtime.totalMemory() - runtime.freeMemory() < runtime.maxMemory() / 2;
    if (hasRoom) reserve = new byte[RESERVE_BYTES];
  }

  /** The class, message and frames of an exception and of each cause, without the frames of the way in. */
  private static List<Object> describe(Throwable thrown) {
    List<Object> chain = new ArrayList<>();
    for (Throwable each = thrown; each != null && chain.size() < MAX_CAUSES; each = each.getCause()) {
      List<String> frames = new ArrayList<>();
      for (StackTraceElement frame : each.getStackTrace()) {
        if (!Classpath.isHelper(frame.getClassName())) frames.add(frame.toString());
        else if (!frame.getMethodName().equals("loadClass")) break;
      }
      while (!frames.isEmpty() && frames.get(frames.size() - 1).matches("(java.base/)?(sun|jdk.internal|java.lang)\\.reflect\\..*")) {
        frames.remove(frames.size() - 1);
      }
      boolean isLinkage = each instanceof LinkageError || each instanceof ClassNotFoundException;
      chain.add(Arrays.asList(each.getClass().getName(), each.getMessage(), frames, isLinkage));
    }
    return chain;
  }

  /** Sends a frame ahead of the reply. False if no call is under way. */
  synchronized boolean sendAside(byte kind, Object value) {
    if (!isInCall) return false;
    try {
      aside.begin(kind).value(value).sendTo(replies);
    } catch (IOException closed) {
      // Nobody is listening any more, and an abandoned call's output is dropped.
    }
    return true;
  }

  private void tick() {
    while (thread.isAlive()) {
      Main.pause(TICK_MS);
      try {
        sendAside(Writer.TICK, null);
      } catch (OutOfMemoryError passing) {
        // The call will fail of it and free the heap.
      }
    }
  }

  /** Interrupts the call under way, and stops it if it takes no notice. */
  void abandon() {
    isAbandoned = true;
    setAwaited(false);
    if (!isInCall) return;
    thread.interrupt();
    Main.startDaemon("tshell stopper", this::stop);
  }

  private void stop() {
    Main.pause(STOP_GRACE_MS);
    if (!thread.isAlive()) return;
    try {
      Thread.class.getMethod("stop").invoke(thread);
    } catch (ReflectiveOperationException sinceJava20) {
      // Nothing but the end of the JVM frees the core of a thread that spins. Other calls may finish first.
      while (thread.isAlive()) if (isSpinning() && awaited.get() == 0) Runtime.getRuntime().halt(0);
    }
  }

  private boolean isSpinning() {
    long before = ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId());
    Main.pause(STOP_GRACE_MS);
    return ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId()) - before > STOP_GRACE_MS * 100_000;
  }
}
