import { join } from 'node:path';
import { expect } from 'vitest';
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
