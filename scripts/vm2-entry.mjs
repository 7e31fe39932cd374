export { VMScript } from '../node_modules/vm2/lib/script.js';
export { VM } from '../node_modules/vm2/lib/vm.js';
