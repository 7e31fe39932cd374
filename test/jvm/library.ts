// Two versions of a library that differ in every way that breaks a caller, and a caller built against the second.
export const library = {
  'lib-1.0': {
    sources: [
      `package lib; public class Lib {
        public static String version() { return "one"; }
        public static String greet(String name) { return "hello " + name; }
        public String flipped() { return "instance"; }
        static String opened() { return "closed"; }
      }`,
      'package lib; public class Base { }',
      'package lib; public class Shape { public static String name() { return "class"; } }',
      'package lib; public class Square { public String area() { return "one"; } }',
      'package lib; public interface Listener { String heard(); String left(); }',
      'package lib; public class Bus { public static String send(Listener listener) { return listener.left(); } }',
      'package lib; public final class Sealed { }',
    ],
  },
  'lib-2.0': {
    sources: [
      `package lib; public class Lib {
        public static int LIMIT = 2;
        public static String version() { return "two"; }
        public static String greet(String name) { return "hello " + name; }
        public static String greet(String name, int times) { return times + " hellos " + name; }
        public static String flipped() { return "static"; }
        public static String opened() { return "open"; }
        public static String fresh() { return "fresh"; }
      }`,
      'package lib; public class Base { public String inherited() { return "inherited"; } }',
      'package lib; public interface Shape { static String name() { return "interface"; } }',
      'package lib; public class Square { public String area() { return "two"; } }',
      'package lib; public interface Listener { String heard(); }',
      'package lib; public class Bus { public static String send(Listener listener) { return listener.heard(); } }',
      'package lib; public class Sealed { }',
      'package lib; public class Added { public static String name() { return "added"; } }',
    ],
  },
  app: {
    against: ['lib-2.0'],
    sources: [
      `package app; public class App extends lib.Base {
        public static String method(String name) { return lib.Lib.greet(name, 2); }
        public static int field() { return lib.Lib.LIMIT; }
        public static String type() { return lib.Added.name(); }
        public static String flipped() { return lib.Lib.flipped(); }
        public static String opened() { return lib.Lib.opened(); }
        public static String shape() { return lib.Shape.name(); }
        public static String own() { return new App().inherited(); }
        public static String listen() { return lib.Bus.send(new Ear()); }
        public static String unseal() { return String.valueOf(new Unsealed() != null); }
        public static String wrapped() {
          try { return method("x"); } catch (LinkageError cause) { throw new IllegalStateException("wrapped", cause); }
        }
      }`,
      'package app; public class Ear implements lib.Listener { public String heard() { return "heard"; } }',
      'package app; public class Unsealed extends lib.Sealed { }',
    ],
  },
};
