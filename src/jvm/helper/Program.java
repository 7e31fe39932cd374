package tshell.jvm;

import java.lang.reflect.*;
import java.util.Arrays;

/** Runs the main class that the first argument names, and keeps its delegation tokens fresh. */
public final class Program {
  public static void main(String[] args) throws Throwable {
    ClassLoader loader = ClassLoader.getSystemClassLoader();
    TokenFile.keepFresh(loader);
    try {
      Method main = Class.forName(args[0], false, loader).getMethod("main", String[].class);
      if (!Modifier.isStatic(main.getModifiers())) throw new NoSuchMethodException("static " + args[0] + ".main");
      main.setAccessible(true);
      main.invoke(null, (Object) Arrays.copyOfRange(args, 1, args.length));
    } catch (InvocationTargetException thrown) {
      throw thrown.getCause();
    } catch (ClassNotFoundException | NoSuchMethodException missing) {
      System.err.println("Error: Could not find or load main class " + args[0] + "\nCaused by: " + missing);
      System.exit(1);
    }
  }
}
