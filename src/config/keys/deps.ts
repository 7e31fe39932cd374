export const depsKeys = {};
