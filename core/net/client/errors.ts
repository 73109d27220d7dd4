import { STATUS_CODES } from 'node:http';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';

export interface ServerRefusal {
  status: number;
  /** By lower-case name. */
  headers: Readonly<Record<string, string>>;
}

const refusals = new WeakMap<object, ServerRefusal>();

const REFUSALS: Record<number, [code: string, message: string]> = {
  401: ['unauthorized', 'the server needs a user name and password, and accepted none; give them in the address'],
  403: ['forbidden', 'the server denies access'],
  404: ['not-found', 'the server has no such content; check the address'],
  407: ['unauthorized', 'the proxy needs a user name and password, and accepted none; give them in its address'],
  415: ['not-asf', 'the server cannot stream this content'],
  453: ['server-busy', 'the server has all the clients it allows; try again later'],
  503: ['server-busy', 'the server is full or out of service; try again later'],
};

export function refusedError(status: number, headers: ServerRefusal['headers'] = {}): AsfError {
  const [code, message] = REFUSALS[status] ?? [
    status >= 300 && status < 400 ? 'redirected' : 'refused',
    `the server answered "${STATUS_CODES[status] ?? 'with an error'}"`,
  ];
  const error = new AsfError(code, `${message} (status ${status})`);
  refusals.set(error, { status, headers });
  return error;
}

/** The status and headers behind an error, when a server's answer caused it. */
export function refusalOf(error: unknown): ServerRefusal | undefined {
  return error instanceof Error ? (refusals.get(error) ?? refusalOf(error.cause)) : undefined;
}

export function protocolError(problem: string): AsfError {
  return new AsfError('protocol', problem);
}

export function connectionLost(cause?: unknown): AsfError {
  return new AsfError('connection-lost', 'the connection was lost', { cause });
}

export function streamChanged(): AsfError {
  return new AsfError('stream-changed', 'the content on the server has changed since it was opened; open it again');
}

const UNREACHABLE: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'no host has that name',
  EAI_AGAIN: 'the name could not be looked up',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'there is no route to it',
  ETIMEDOUT: 'it does not answer',
};

export function unreachable(place: string, cause: unknown): AsfError {
  if (cause instanceof AsfError) return cause;
  const problem = UNREACHABLE[codeOf(cause) ?? ''] ?? messageOf(cause);
  return new AsfError('unreachable', `cannot connect to ${place}: ${problem}`, { cause });
}

/** For a failure on a connection that was open. */
export function explainTransferError(error: unknown): AsfError {
  if (error instanceof AsfError) return error;
  return codeOf(error)?.startsWith('HPE_') ? protocolError('the server does not speak HTTP') : connectionLost(error);
}
