package tshell.jvm;

import java.lang.reflect.*;
import java.util.concurrent.Callable;

/**
 * Makes one reflective call. Each Classpath has a copy of this class in a loader below its own, because methods such as
 * DriverManager.getConnection and Class.forName look for classes through the loader of whoever calls them.
 */
public final class Caller implements Callable<Object>, java.util.function.Function<Object[], Callable<Object>> {
  private Object[] call;

  /** Takes a method or constructor, a receiver and the arguments. */
  @Override
  public Callable<Object> apply(Object[] call) {
    Caller caller = new Caller();
    caller.call = call;
    return caller;
  }

  @Override
  public Object call() throws ReflectiveOperationException {
    Object[] args = (Object[]) call[2];
    return call[0] instanceof Method ? ((Method) call[0]).invoke(call[1], args) : ((Constructor<?>) call[0]).newInstance(args);
  }
}
