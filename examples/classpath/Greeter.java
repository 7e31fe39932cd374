package example;

import com.google.common.base.Preconditions;

/** Compiled against Guava 32, this calls an overload of checkArgument that Guava 14 does not have. */
public final class Greeter {
  public static String greet(String name) {
    Preconditions.checkArgument(!name.isEmpty(), "not a name: '%s'", name);
    return "Hello, " + name;
  }
}
