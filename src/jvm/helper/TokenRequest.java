package tshell.jvm;

import java.io.*;
import java.lang.reflect.InvocationTargetException;
import java.util.*;

/**
 * Gets one delegation token with Hive's or HBase's own client. It changes who Hadoop's login user is, so it has a JVM to
 * itself. jvm/token-request.ts is the other end.
 */
final class TokenRequest {
  private static final String CONFIGURATION = "org.apache.hadoop.conf.Configuration";
  private static final String HIVE_CONF = "org.apache.hadoop.hive.conf.HiveConf";
  private static final String HBASE_TOKENS = "org.apache.hadoop.hbase.security.token.";

  private final Library library;
  private final Map<?, ?> request;
  private final Object conf;

  private TokenRequest(Map<?, ?> request) throws Exception {
    this.request = request;
    library = new Library(Classpath.acquire(0, (List<?>) request.get("classpath")));
    conf = library.create(CONFIGURATION);
    for (Map.Entry<?, ?> entry : ((Map<?, ?>) request.get("conf")).entrySet()) {
      library.call(conf, "set", entry.getKey(), entry.getValue());
    }
  }

  /** Gives the token as a URL string, and when it expires. */
  static List<Object> answer(Map<?, ?> request) {
    String code = "KERBEROS_FAILED";
    try {
      TokenRequest asking = new TokenRequest(request);
      Object login = asking.logIn();
      code = "PROVIDER_FAILED";
      return request.get("service").equals("hive") ? asking.fromHive(login) : asking.fromHBase(login);
    } catch (Exception | LinkageError error) {
      String summary = summary(error);
      boolean isLinkage = summary.matches(".*(ClassNotFoundException|NoClassDefFoundError|NoSuch(Method|Field)Error).*");
      throw new Refusal(isLinkage ? "JAVA_NO_CLASS" : code, summary, null);
    }
  }

  private Object logIn() throws Exception {
    library.callStatic(Library.USERS, "setConfiguration", conf);
    if (request.get("keytab") != null) {
      library.callStatic(Library.USERS, "loginUserFromKeytab", request.get("principal"), request.get("keytab"));
    }
    Object login = library.callStatic(Library.USERS, "getLoginUser");
    // Without a ticket Hadoop falls back to the system's user, and says nothing.
    if (!(Boolean) library.call(login, "hasKerberosCredentials")) throw new IOException("Java finds no Kerberos ticket");
    return login;
  }

  /** The login itself connects, and names the owner. Only a renewal tells when the token expires, so it is the renewer too. */
  private List<Object> fromHive(Object login) throws Exception {
    Object name = library.call(login, "getUserName");
    Object owner = request.get("proxyUser") == null ? name : request.get("proxyUser");
    // Clients before Hive 3 take only a HiveConf, which the standalone metastore's jars lack.
    Object hiveConf = library.has(HIVE_CONF) ? library.create(HIVE_CONF, conf, library.type(HIVE_CONF)) : conf;
    Object client = library.create("org.apache.hadoop.hive.metastore.HiveMetaStoreClient", hiveConf);
    try {
      Object token = library.call(client, "getDelegationToken", owner, library.call(login, "getShortUserName"));
      if (token == null) throw new IOException("The metastore gave no token");
      return Arrays.asList(token, library.call(client, "renewDelegationToken", token));
    } finally {
      library.call(client, "close");
    }
  }

  /** The token is for whoever connects. */
  private List<Object> fromHBase(Object login) throws Exception {
    if (request.get("proxyUser") != null) {
      Object proxy = library.callStatic(Library.USERS, "createProxyUser", request.get("proxyUser"), login);
      library.callStatic(Library.USERS, "setLoginUser", proxy);
    }
    Object hbaseConf = library.callStatic("org.apache.hadoop.hbase.HBaseConfiguration", "create", conf);
    Object connection = library.callStatic("org.apache.hadoop.hbase.client.ConnectionFactory", "createConnection", hbaseConf);
    try (Closeable closing = (Closeable) connection) {
      // Early releases of HBase 2 have only TokenUtil, and later ones keep it among the server's classes.
      String utility = HBASE_TOKENS + (library.has(HBASE_TOKENS + "ClientTokenUtil") ? "ClientTokenUtil" : "TokenUtil");
      Object token = library.callStatic(utility, "obtainToken", connection);
      Object identifier = library.create(HBASE_TOKENS + "AuthenticationTokenIdentifier");
      library.call(identifier, "readFields", new DataInputStream(new ByteArrayInputStream((byte[]) library.call(token, "getIdentifier"))));
      return Arrays.asList(library.call(token, "encodeToUrlString"), library.call(identifier, "getExpirationDate"));
    }
  }

  /** The first line of the exception, and of its last cause. Hive puts whole stack traces into messages. */
  static String summary(Throwable caught) {
    Throwable thrown = caught instanceof InvocationTargetException ? caught.getCause() : caught, root = thrown;
    while (root.getCause() != null) root = root.getCause();
    String first = firstLine(thrown), last = firstLine(root);
    return first.contains(last) ? first : first + " (" + last + ")";
  }

  private static String firstLine(Throwable thrown) {
    boolean speaksForItself = thrown.getClass() == IOException.class || thrown instanceof Refusal;
    String message = String.valueOf(thrown.getMessage()).split("\n")[0];
    return speaksForItself ? message : thrown.getClass().getSimpleName() + ": " + message;
  }
}
