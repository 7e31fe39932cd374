export const formatsKeys = {};
