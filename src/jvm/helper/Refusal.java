package tshell.jvm;

/** A call that could not be made, as opposed to one that threw. It becomes a TshellError. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  final String code, remedy;

  Refusal(String code, String message, String remedy) {
    super(message, null, false, false);
    this.code = code;
    this.remedy = remedy;
  }
}
