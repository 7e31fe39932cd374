import { clusterEnv, expectNoLeaks } from '../support/cluster.ts';
import { promptCases } from './cells.ts';

promptCases(['--master', 'yarn', '--executor-memory', '512m'], clusterEnv, (id) => expectNoLeaks([id]));
