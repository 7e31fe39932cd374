package uses;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.*;
import org.apache.hadoop.hbase.*;
import org.apache.hadoop.hbase.client.*;
import org.apache.hadoop.hive.metastore.HiveMetaStoreClient;
import org.apache.hadoop.hive.metastore.conf.MetastoreConf;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;

/** Uses each service as any Java program would, over a new connection, and knows nothing of tshell. */
public class Uses {
  /** Who HDFS takes the caller for. */
  public static String hdfs() throws Exception {
    try (FileSystem files = FileSystem.newInstance(new Configuration())) {
      Path path = new Path("/tmp/uses-" + java.util.UUID.randomUUID());
      files.mkdirs(path);
      String owner = files.getFileStatus(path).getOwner();
      files.delete(path, true);
      return owner;
    }
  }

  /** The first database, and whether a token opened the connection. */
  public static String hive() throws Exception {
    try (HiveMetaStoreClient client = new HiveMetaStoreClient(MetastoreConf.newMetastoreConf())) {
      return client.getAllDatabases().get(0) + (client.getTokenStrForm() == null ? " by ticket" : " by token");
    }
  }

  /** The first row of the table of namespaces. */
  public static String hbase() throws Exception {
    Configuration conf = HBaseConfiguration.create();
    conf.setInt("hbase.client.retries.number", 1);
    try (Connection connection = ConnectionFactory.createConnection(conf)) {
      return new String(connection.getTable(TableName.valueOf("hbase:namespace")).getScanner(new Scan()).next().getRow());
    }
  }

  public static boolean hasTicket() throws Exception {
    return UserGroupInformation.getCurrentUser().hasKerberosCredentials();
  }

  public static String jvmName() {
    return java.lang.management.ManagementFactory.getRuntimeMXBean().getName();
  }

  /** Tells one token of this kind from the next. */
  public static String tokenId(String kind) throws Exception {
    for (Token<?> token : UserGroupInformation.getCurrentUser().getTokens()) {
      if (token.getKind().toString().equals(kind)) return java.util.Base64.getEncoder().encodeToString(token.getIdentifier());
    }
    throw new IllegalStateException("There is no " + kind);
  }

  /** Ends once a newer token for Hive has come. */
  public static void main(String[] args) throws Exception {
    String first = tokenId("HIVE_DELEGATION_TOKEN");
    while (tokenId("HIVE_DELEGATION_TOKEN").equals(first)) Thread.sleep(100);
    System.out.println("HDFS as " + hdfs() + ", with a new token for Hive");
  }
}
