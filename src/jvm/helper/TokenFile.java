package tshell.jvm;

import java.io.*;
import java.nio.file.*;
import java.util.*;

/**
 * Hadoop reads HADOOP_TOKEN_FILE_LOCATION once, when it logs in, but tshell replaces that file as tokens run out. This
 * hands each new content to the login user of every copy of Hadoop in the JVM.
 */
final class TokenFile {
  private static final long POLL_MS = 500;
  /** Whose tokens they are. Set only where there is Kerberos. */
  private static final String OWNER = System.getProperty("tshell.hadoop.user");
  private static final String PATH = System.getenv("HADOOP_TOKEN_FILE_LOCATION");
  private static final Set<ClassLoader> loaders = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  static {
    if (OWNER != null && PATH != null) {
      byte[] first = read();
      Main.startDaemon("tshell tokens", () -> watch(first));
    }
  }

  static void keepFresh(ClassLoader loader) {
    loaders.add(loader);
  }

  private static byte[] read() {
    try {
      return Files.readAllBytes(Paths.get(PATH));
    } catch (IOException notYet) {
      return null;
    }
  }

  private static void watch(byte[] known) {
    while (true) {
      Main.pause(POLL_MS);
      try {
        byte[] content = read();
        if (content == null || Arrays.equals(content, known)) continue;
        for (ClassLoader loader : loaders.toArray(new ClassLoader[0])) handTo(new Library(loader), content);
        known = content;
      } catch (OutOfMemoryError passing) {
        // The call that filled the heap will fail and free it, and the next round tries again.
      } finally {
        Thread.currentThread().setContextClassLoader(null);
      }
    }
  }

  private static void handTo(Library hadoop, byte[] content) {
    try {
      // One that has yet to log in will read the file for itself.
      if (!hadoop.has(Library.USERS) || !(Boolean) hadoop.callStatic(Library.USERS, "isInitialized")) return;
      Object user = hadoop.callStatic(Library.USERS, "getLoginUser");
      // Hadoop prefers a token to a ticket, so code that has logged in as somebody else would turn into the owner.
      String name = ((String) hadoop.call(user, "getUserName")).split("[/@]")[0];
      if ((Boolean) hadoop.call(user, "hasKerberosCredentials") && !name.equals(OWNER)) return;
      Object credentials = hadoop.create("org.apache.hadoop.security.Credentials");
      hadoop.call(credentials, "readTokenStorageStream", new DataInputStream(new ByteArrayInputStream(content)));
      hadoop.call(user, "addCredentials", credentials);
    } catch (Exception | LinkageError error) {
      System.err.println("tshell cannot give new delegation tokens to Hadoop's classes: " + TokenRequest.summary(error));
    }
  }
}
