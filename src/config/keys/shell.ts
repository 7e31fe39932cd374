import { integer } from '../key.ts';

export const shellKeys = {
  'shell.maxRows': { parse: integer(1), default: '40', doc: 'Rows of a result that the shell prints as a table.' },
};
