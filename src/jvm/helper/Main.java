package tshell.jvm;

import java.io.*;
import java.net.URL;
import java.util.*;

/**
 * The JVM's side of Java.type. Its parent sends orders on stdin, and the JVM ends when that closes, so it is never
 * orphaned. Each JavaScript thread has a Session and calls over a Connection of its own. Java 8, no libraries.
 */
public final class Main {
  /** Starts an answer's line on stdout, where native code and the JVM itself may write too. */
  private static final String ANSWER = "\u0001tshell ";

  private static final long EXIT_GRACE_MS = 2000;
  private static final OutputStream answers = new FileOutputStream(FileDescriptor.out);
  private static final Map<Object, Session> sessions = new HashMap<>();

  public static void main(String[] args) throws IOException {
    Reader orders = new Reader(new FileInputStream(FileDescriptor.in));
    System.setIn(new ByteArrayInputStream(new byte[0]));
    Console.install();
    try {
      while (orders.nextFrame()) {
        List<?> order = (List<?>) orders.value(null);
        // This one waits on the network, and the end of stdin must be noticed meanwhile.
        if (order.get(1).equals("token")) startDaemon("tshell token", () -> answer(order));
        else answer(order);
      }
    } finally {
      exit();
    }
  }

  private static void answer(List<?> order) {
    List<Object> answer;
    try {
      answer = Arrays.asList(order.get(0), true, obey((String) order.get(1), order.subList(2, order.size())));
    } catch (Refusal refusal) {
      answer = Arrays.asList(order.get(0), false, Arrays.asList(refusal.code, refusal.getMessage()));
    } catch (Exception | Error error) {
      answer = Arrays.asList(order.get(0), false, Arrays.asList("JVM_FAILED", "The JVM failed: " + error));
    }
    Writer writer = new Writer(null);
    writer.begin(Writer.RESULT).value(answer);
    try {
      answers.write((ANSWER + Base64.getEncoder().encodeToString(writer.toBytes()) + "\n").getBytes("UTF-8"));
    } catch (IOException closed) {
      // The parent has gone, and so stdin is about to end.
    }
  }

  private static Object obey(String order, List<?> args) throws IOException {
    switch (order) {
      case "attach":
        sessions.computeIfAbsent(args.get(0), id -> new Session()).attach((String) args.get(1), (String) args.get(2));
        return null;
      case "interrupt":
        if (sessions.containsKey(args.get(0))) sessions.get(args.get(0)).interrupt();
        return null;
      case "end":
        if (sessions.containsKey(args.get(0))) sessions.remove(args.get(0)).end();
        return null;
      case "locate":
        URL url = Classpath.locate((Integer) args.get(0), (List<?>) args.get(1), (String) args.get(2));
        return url == null ? null : url.toString();
      case "platform":
        return Classpath.isHelper((String) args.get(0)) ? null : Classpath.systemResource((String) args.get(0));
      case "token":
        return TokenRequest.answer((Map<?, ?>) args.get(0));
      default:
        throw new IllegalArgumentException(order);
    }
  }

  /** Gives shutdown hooks a moment. */
  private static void exit() {
    try {
      startDaemon("tshell exit", () -> System.exit(0));
      pause(EXIT_GRACE_MS);
    } finally {
      Runtime.getRuntime().halt(0);
    }
  }

  static Thread startDaemon(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  static void pause(long millis) {
    java.util.concurrent.locks.LockSupport.parkNanos(millis * 1_000_000);
  }
}
