import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runHadoopJava } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { past } from './page.ts';

/** Starts a service of its own, and connects until one connection gets no greeting. */
const CROWD = `import java.net.Socket;
  public class Crowd {
    public static void main(String[] args) throws Exception {
      org.apache.hadoop.conf.Configuration conf = new org.apache.hadoop.conf.Configuration(false);
      conf.set("yarn.nodemanager.bind-host", "127.0.0.1");
      conf.set("tshell.shuffle.service.port", "0");
      tshell.yarn.ShuffleService service = new tshell.yarn.ShuffleService();
      service.init(conf);
      service.start();
      java.util.List<Socket> open = new java.util.ArrayList<>();
      for (int most = Integer.parseInt(args[0]); open.size() < most; ) {
        Socket socket = new Socket("127.0.0.1", service.getMetaData().getInt(4));
        if (socket.getInputStream().read() < 0) break;
        open.add(socket);
      }
      System.out.println(open.size());
      System.exit(0);
    }
  }`;

past("connections to a node's shuffle service", async (limit) => {
  const program = join(folderWith({ 'Crowd.java': CROWD }), 'Crowd.java');
  const greeted = Number(await runHadoopJava([program, String(limit * 4)]));
  // On a busy machine the first ones time out meanwhile, and make room.
  expect(greeted).toBeGreaterThanOrEqual(limit);
  expect(greeted).toBeLessThan(limit * 4);
});

/** One peer has the key. Another, which comes later, is never silent for long and never gets to the end of its greeting. */
const SLOW = `import java.io.*;
  import java.net.Socket;
  import java.nio.ByteBuffer;
  import javax.crypto.*;
  import javax.crypto.spec.*;
  import org.apache.hadoop.yarn.api.records.ApplicationId;
  public class Slow {
    static final byte[] KEY = new byte[32];

    static int ask(Socket socket, byte[] key, int count) throws Exception {
      Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
      byte[] iv = ByteBuffer.allocate(12).putLong(4, count).array();
      cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, 0, 16, "AES"), new GCMParameterSpec(128, iv));
      socket.getOutputStream().write(cipher.doFinal(ByteBuffer.allocate(20).putInt(16, -1).array()));
      DataInputStream input = new DataInputStream(socket.getInputStream());
      return input.readNBytes(input.readInt()).length;
    }

    public static void main(String[] args) throws Exception {
      org.apache.hadoop.conf.Configuration conf = new org.apache.hadoop.conf.Configuration(false);
      conf.set("yarn.nodemanager.bind-host", "127.0.0.1");
      conf.set("tshell.shuffle.service.port", "0");
      tshell.yarn.ShuffleService service = new tshell.yarn.ShuffleService(2000);
      service.init(conf);
      service.start();
      ApplicationId id = ApplicationId.newInstance(1, 1);
      service.initializeApplication(
        new org.apache.hadoop.yarn.server.api.ApplicationInitializationContext("user", id, ByteBuffer.wrap(KEY)));
      int port = service.getMetaData().getInt(4);
      // Java loads these slowly, so that is done before the deadline runs.
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(KEY, "HmacSHA256"));
      Cipher.getInstance("AES/GCM/NoPadding").init(Cipher.ENCRYPT_MODE, new SecretKeySpec(KEY, "AES"));

      Socket known = new Socket("127.0.0.1", port);
      mac.update(known.getInputStream().readNBytes(16));
      byte[] nonce = new byte[16], key = mac.doFinal(nonce);
      new DataOutputStream(known.getOutputStream()).writeUTF(id.toString());
      known.getOutputStream().write(nonce);
      ask(known, key, 0);

      try (Socket slow = new Socket("127.0.0.1", port)) {
        for (int sent = 0; sent < 600; sent++, Thread.sleep(50)) slow.getOutputStream().write(0x7f);
        System.out.println("kept");
      } catch (IOException closed) {
        System.out.println("dropped");
      }
      System.out.println(ask(known, key, 1));
      System.exit(0);
    }
  }`;

test('a peer that drags out the handshake is dropped, and one that finished it is still answered', async () => {
  const program = join(folderWith({ 'Slow.java': SLOW }), 'Slow.java');
  expect(await runHadoopJava([program])).toBe('dropped\n16\n');
});
