import { promptCases } from './cells.ts';

promptCases(['--master', 'local[2]'], {});
