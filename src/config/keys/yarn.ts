export const yarnKeys = {};
