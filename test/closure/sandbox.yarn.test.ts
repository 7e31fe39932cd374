import { clusterEnv, expectNoLeaks } from '../support/cluster.ts';
import { sandboxCases } from './sandbox-cases.ts';

sandboxCases(['--master', 'yarn', '--num-executors', '1'], clusterEnv, (id) => expectNoLeaks([id]));
