import type crypto from 'node:crypto';

/** Loading it takes a tenth of a short command's time, and most commands never need it. */
export const loadCrypto = (): typeof crypto => process.getBuiltinModule('node:crypto');
