export const shellKeys = {};
