import { list } from '../key.ts';

export const moduleKeys = {
  npm: { parse: list, doc: 'npm packages to install and ship at start, as by `:npm`.' },
  modules: {
    parse: list,
    doc: 'Local modules, and folders of them, to ship at start. They can be imported by their bare names.',
  },
};
