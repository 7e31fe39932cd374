package tshell.yarn;

import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.security.*;
import java.util.*;
import java.util.concurrent.*;
import javax.crypto.*;
import javax.crypto.spec.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.SecureIOUtils;
import org.apache.hadoop.yarn.server.api.*;
import org.slf4j.*;

/**
 * A NodeManager auxiliary service that serves the map output of tshell executors that have ended. It only reads files.
 *
 * <p>Java has no TLS with pre-shared keys, so the two ends exchange nonces, derive a key from those and from the key that
 * the application gave YARN, and seal every frame with AES-GCM. A peer without the application's key gets no answer.
 * executor/blocks/node-service.ts is the other end.
 */
public final class ShuffleService extends AuxiliaryService {
  private static final Logger LOG = LoggerFactory.getLogger(ShuffleService.class);
  private static final int VERSION = 1, NONCE_BYTES = 16, TAG_BYTES = 16, REQUEST_BYTES = 20, MAX_READ_BYTES = 1 << 20;
  private static final int DEFAULT_PORT = 7347, MAX_CONNECTIONS = 1024, TIMEOUT_MS = 20_000;
  private static final byte REQUEST = 0, REPLY = 1;

  private static final class Application {
    final String user, folder;
    final byte[] key;

    Application(ApplicationInitializationContext context) {
      ByteBuffer data = context.getApplicationDataForService().duplicate();
      key = new byte[data.remaining()];
      data.get(key);
      user = context.getUser();
      folder = "usercache/" + user + "/appcache/" + context.getApplicationId() + "/tshell-shuffle/";
    }
  }

  private final Map<String, Application> applications = new ConcurrentHashMap<>();
  private final SecureRandom random = new SecureRandom();
  private final ExecutorService threads = new ThreadPoolExecutor(0, MAX_CONNECTIONS, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), ShuffleService::daemon);
  private final ScheduledThreadPoolExecutor deadlines = new ScheduledThreadPoolExecutor(1, ShuffleService::daemon);
  private final int handshakeMs;
  private ServerSocket server;

  public ShuffleService() {
    this(TIMEOUT_MS);
  }

  /** A peer has so long, in all, to prove that it has the key. Its first request does that. */
  public ShuffleService(int handshakeMs) {
    super("tshell_shuffle");
    this.handshakeMs = handshakeMs;
    deadlines.setRemoveOnCancelPolicy(true);
  }

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(work, "tshell shuffle");
    thread.setDaemon(true);
    return thread;
  }

  @Override
  protected void serviceInit(Configuration conf) throws Exception {
    String nodeName = conf.getTrimmed("yarn.nodemanager.hostname", "0.0.0.0");
    try {
      InetAddress host = InetAddress.getByName(conf.getTrimmed("yarn.nodemanager.bind-host", nodeName));
      server = new ServerSocket(conf.getInt("tshell.shuffle.service.port", DEFAULT_PORT), MAX_CONNECTIONS, host);
    } catch (IOException | IllegalArgumentException error) {
      if (conf.getBoolean("tshell.yarn.shuffle.stopOnFailure", conf.getBoolean("spark.yarn.shuffle.stopOnFailure", false))) throw error;
      LOG.error("The tshell shuffle service cannot listen; this NodeManager goes on without it", error);
    }
    super.serviceInit(conf);
  }

  @Override
  protected void serviceStart() throws Exception {
    if (server != null) threads.execute(this::accept);
    super.serviceStart();
  }

  @Override
  protected void serviceStop() throws Exception {
    if (server != null) server.close();
    threads.shutdownNow();
    deadlines.shutdown();
    super.serviceStop();
  }

  /** Containers find this in their environment. A port of 0 says that the service is not listening. */
  @Override
  public ByteBuffer getMetaData() {
    return ByteBuffer.allocate(8).putInt(0, VERSION).putInt(4, server == null ? 0 : server.getLocalPort());
  }

  @Override
  public void initializeApplication(ApplicationInitializationContext context) {
    applications.put(context.getApplicationId().toString(), new Application(context));
  }

  @Override
  public void stopApplication(ApplicationTerminationContext context) {
    applications.remove(context.getApplicationId().toString());
  }

  private void accept() {
    while (!server.isClosed()) {
      try {
        Socket socket = server.accept();
        try {
          threads.execute(() -> serve(socket));
        } catch (RejectedExecutionException full) {
          socket.close();
        }
      } catch (IOException error) {
        LOG.debug("Cannot accept a connection", error);
      }
    }
  }

  private void serve(Socket accepted) {
    Future<?> deadline = null;
    try (Socket socket = accepted) {
      // The socket's own time-out starts again with each byte.
      deadline = deadlines.schedule(() -> {
        socket.close();
        return null;
      }, handshakeMs, TimeUnit.MILLISECONDS);
      socket.setSoTimeout(TIMEOUT_MS);
      socket.setTcpNoDelay(true);
      DataInputStream input = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
      DataOutputStream output = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
      byte[] nonces = new byte[2 * NONCE_BYTES], sealed = new byte[REQUEST_BYTES + TAG_BYTES];
      random.nextBytes(nonces);
      output.write(nonces, 0, NONCE_BYTES);
      output.flush();
      Application application = applications.get(input.readUTF());
      if (application == null) return;
      input.readFully(nonces, NONCE_BYTES, NONCE_BYTES);
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(application.key, "HmacSHA256"));
      Key key = new SecretKeySpec(mac.doFinal(nonces), 0, 16, "AES");
      for (long count = 0; ; count++) {
        input.readFully(sealed);
        ByteBuffer request = ByteBuffer.wrap(cipher(Cipher.DECRYPT_MODE, key, REQUEST, count).doFinal(sealed));
        deadline.cancel(false);
        byte[] content = read(application, request.getLong(), request.getLong(), request.getInt());
        byte[] reply = cipher(Cipher.ENCRYPT_MODE, key, REPLY, count).doFinal(content);
        output.writeInt(reply.length);
        output.write(reply);
        output.flush();
      }
    } catch (IOException | GeneralSecurityException | IllegalArgumentException | RejectedExecutionException ended) {
      LOG.debug("A connection ended", ended);
    } finally {
      if (deadline != null) deadline.cancel(false);
    }
  }

  private static Cipher cipher(int mode, Key key, byte direction, long count) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(mode, key, new GCMParameterSpec(8 * TAG_BYTES, ByteBuffer.allocate(12).put(0, direction).putLong(4, count).array()));
    return cipher;
  }

  /** Bytes of a task's index, or past the end of that, of its data. None if they are not there. */
  private byte[] read(Application application, long task, long offset, int length) {
    if (length < 0 || length > MAX_READ_BYTES) return new byte[0];
    try {
      File index = new File(getAuxiliaryLocalPathHandler().getLocalPathForRead(application.folder + task + ".index").toUri().getPath());
      boolean isData = offset >= index.length();
      File file = isData ? new File(index.getParentFile(), task + ".data") : index;
      // The application owns the folder, and could put in it a link to a file that only the NodeManager may read.
      File expected = new File(file.getParentFile().getParentFile().getCanonicalFile(), "tshell-shuffle/" + file.getName());
      if (!file.getCanonicalFile().equals(expected)) throw new IOException(file + " is a link");
      try (RandomAccessFile content = SecureIOUtils.openForRandomRead(file, "r", application.user, null)) {
        byte[] bytes = new byte[length];
        content.seek(isData ? offset - index.length() : offset);
        content.readFully(bytes);
        return bytes;
      }
    } catch (IOException error) {
      LOG.info("Cannot read the output of task {} in {}: {}", task, application.folder, error.toString());
      return new byte[0];
    }
  }
}
