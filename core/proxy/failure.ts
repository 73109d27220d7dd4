import { STATUS_CODES } from 'node:http';
import { AsfError, codeOf, messageOf } from '../asf/error.js';
import { refusalOf } from '../net/client/errors.js';
import type { Refusal } from '../net/server/model.js';
import { hideSecrets } from './secrets.js';
import type { Transaction } from './transaction.js';

const STATUS_BY_CODE: Record<string, number> = {
  'address-refused': 403,
  'invalid-url': 400,
  'not-asf': 415,
  timeout: 504,
};
const PASSED_ON = [401, 403, 404, 410, 415, 503, 504, 508];

/** What a client is told when the origin fails. The cause goes into the trace, and only a forward proxy repeats it. */
export function failureAnswer(transaction: Transaction, error: unknown): Refusal {
  const { concealer, request } = transaction;
  const refused = refusalOf(error);
  const ours = error instanceof AsfError ? (STATUS_BY_CODE[codeOf(error) ?? ''] ?? 502) : 500;
  const status = request.signal.aborted ? 408 : refused && PASSED_ON.includes(refused.status) ? refused.status : ours;
  transaction.error = hideSecrets(messageOf(error));
  transaction.note(`Failed: ${transaction.error}`);
  const challenge = status === 401 ? refused?.headers['www-authenticate'] : undefined;
  return {
    kind: 'refuse',
    status,
    message: concealer || status === 500 ? (STATUS_CODES[status] ?? 'Error') : transaction.error,
    ...(challenge && {
      headers: { 'WWW-Authenticate': concealer?.header('www-authenticate', challenge) ?? challenge },
    }),
  };
}
