// A Java program, and a library that it needs.
export const programs = {
  words: { sources: ['package w; public class Words { public static String hello() { return "hello"; } }'] },
  program: {
    against: ['words'],
    sources: [
      `package p; public class Program { public static void main(String[] args) throws Exception {
        String heap = Runtime.getRuntime().maxMemory() <= 200 << 20 ? "small" : "large";
        System.out.println(w.Words.hello() + " " + java.util.Arrays.asList(args) + " stdin " + System.in.read() + " " + heap + " heap");
        System.exit(Integer.parseInt(args[0]));
      } }`,
      `package p; public class Sleeper { public static void main(String[] args) throws Exception {
        System.out.println(java.lang.management.ManagementFactory.getRuntimeMXBean().getName());
        Thread.sleep(600000);
      } }`,
    ],
    files: { 'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\r\nMain-Class: p.Program\r\n' },
  },
};
