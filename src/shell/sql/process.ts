/** The process in which DuckDB runs. It lives exactly as long as its connection to the driver. */
import { Rpc } from '../../net/rpc.ts';
import { databaseService } from './api.ts';
import { databaseHandlers } from './database.ts';
import { processTransport } from './transport.ts';

// A terminal sends Ctrl-C to every process of the group, and it is for the driver to say what that stops.
process.on('SIGINT', () => {});
// An orderly exit would wait for a running query.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

new Rpc(processTransport(process)).serve(databaseService, databaseHandlers(JSON.parse(process.argv[2])));
