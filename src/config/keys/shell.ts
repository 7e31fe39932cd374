import { flag, integer, list } from '../key.ts';

export const shellKeys = {
  sandbox: {
    parse: flag,
    default: 'false',
    doc: 'Run cells and task functions in a [sandbox](sandbox.md), as `--sandbox` does.',
  },
  'sandbox.allow': { parse: list, doc: 'Files, folders and URLs that a sandbox may read and write.' },
  'shell.maxRows': { parse: integer(1), default: '40', doc: 'Rows of a result that the shell prints as a table.' },
};
