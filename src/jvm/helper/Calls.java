package tshell.jvm;

import java.lang.reflect.*;
import java.util.*;
import tshell.jvm.Reader.Reference;
import tshell.jvm.Reader.TypeReference;

/** The requests of one connection. Each is an operation's name, followed by its operands. */
final class Calls {
  private final Session session;
  private final Reader request;
  private final Writer reply;
  private final Connection connection;
  /** The index of the item being mapped. It stays behind when one fails, until it is asked for. */
  private Integer mapping;

  Calls(Session session, Reader request, Writer reply, Connection connection) {
    this.session = session;
    this.request = request;
    this.reply = reply;
    this.connection = connection;
  }

  @SuppressWarnings("unchecked")
  private <T> T next() {
    return (T) request.value(session);
  }

  void answer() throws Exception {
    reply.begin(Writer.RESULT);
    String operation = next();
    switch (operation) {
      case "call": call(next(), next(), next()); return;
      case "map": map(next(), next(), next()); return;
      case "failedItem": reply.value(mapping); mapping = null; return;
      case "new": construct(next(), next()); return;
      case "get": get(next(), next()); return;
      case "describe": describe(next()); return;
      case "copy": copy(this.<Reference>next().object); return;
      case "class": reply.value(this.<Reference>next().object); return;
      case "isInstance": reply.value(((Class<?>) this.<Reference>next().object).isInstance(this.<Reference>next().object)); return;
      case "set": set(next(), next(), next()); break;
      case "use": session.use(this.<Integer>next(), next()); break;
      case "free": session.release(Collections.singletonList(request.objectId()), false); break;
      case "release": session.release(next(), false); break;
      case "retain": session.release(next(), true); break;
      default: throw new IllegalArgumentException(operation);
    }
    reply.value(null);
  }

  private static boolean isStatic(Reference target) {
    return target instanceof TypeReference;
  }

  private static Members membersOf(Reference target) {
    return Members.of(isStatic(target) ? (Class<?>) target.object : target.object.getClass());
  }

  private void describe(Reference target) {
    reply.value(membersOf(target).describe(isStatic(target)));
  }

  private void call(Reference target, String name, List<Object> args) throws Exception {
    Object result = invoke(target, membersOf(target).methods(name, isStatic(target)), args, true);
    if (result == target.object && !isStatic(target)) reply.self();
    else reply.value(result);
  }

  /** Each result is written before the next call, which may change it. */
  private void map(Reference target, String name, List<Object> items) throws Exception {
    Overloads overloads = membersOf(target).methods(name, isStatic(target));
    for (int i = 0; i < items.size(); i++) {
      mapping = i;
      reply.value(invoke(target, overloads, Collections.singletonList(items.get(i)), false));
    }
    mapping = null;
  }

  private void construct(Reference type, List<Object> args) throws Exception {
    Object made = invoke(type, membersOf(type).constructors(), args, true);
    if (made instanceof List || made instanceof Map) reply.handle(made);
    else reply.value(made);
  }

  /** A Buffer is copied in, so with `reportsFills` what the method wrote into one is sent back, as read(buffer) needs. */
  private Object invoke(Reference target, Overloads overloads, List<Object> args, boolean reportsFills) throws Exception {
    Overloads.Choice choice = overloads.choose(args);
    Object[] values = choice.convert(args);
    for (int i = 0; reportsFills && i < values.length; i++) {
      if (i < args.size() && values[i] instanceof byte[] && values[i] == args.get(i)) values[i] = ((byte[]) values[i]).clone();
    }
    Object result = session.classpath().invoke(choice.executable, target.object, values);
    for (int i = 0; reportsFills && i < Math.min(values.length, args.size()); i++) {
      boolean isBuffer = values[i] instanceof byte[] && args.get(i) instanceof byte[];
      if (isBuffer && !Arrays.equals((byte[]) values[i], (byte[]) args.get(i))) {
        connection.sendAside(Writer.FILLED, Arrays.asList(i, values[i]));
      }
    }
    return result;
  }

  private void get(Reference target, String name) throws Exception {
    reply.value(membersOf(target).field(name).get(target.object));
  }

  private void set(Reference target, String name, Object value) throws Exception {
    Field field = membersOf(target).field(name);
    String label = field.getDeclaringClass().getName() + "." + name;
    if (Modifier.isFinal(field.getModifiers())) throw new Refusal("JAVA_BAD_CALL", label + " is final.", null);
    if (Conversion.cost(value, field.getGenericType()) == Conversion.NEVER) {
      String type = field.getType().getTypeName();
      throw new Refusal("JAVA_BAD_CALL", label + " is of type " + type + ", and cannot hold " + Conversion.describe(value) + ".", null);
    }
    field.set(target.object, Conversion.convert(value, field.getGenericType()));
  }

  private void copy(Object object) {
    if (object instanceof Iterable || object instanceof Map) reply.container(object);
    else throw new Refusal("JAVA_BAD_CALL", object.getClass().getName() + " is neither a Map nor an Iterable.", null);
  }
}
