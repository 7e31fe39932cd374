package tshell.jvm;

import java.io.*;
import java.util.Arrays;

/** System.out or System.err. What a call prints goes to the thread that made it, and so is that task's output. */
final class Console extends OutputStream {
  private final byte kind;
  private final OutputStream otherwise;

  private Console(byte kind, FileDescriptor otherwise) {
    this.kind = kind;
    this.otherwise = new FileOutputStream(otherwise);
  }

  static void install() throws IOException {
    System.setOut(new PrintStream(new Console(Writer.STDOUT, FileDescriptor.out), true, "UTF-8"));
    System.setErr(new PrintStream(new Console(Writer.STDERR, FileDescriptor.err), true, "UTF-8"));
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    Connection connection = Connection.current.get();
    if (connection != null && connection.sendAside(kind, Arrays.copyOfRange(bytes, offset, offset + length))) return;
    otherwise.write(bytes, offset, length);
  }
}
