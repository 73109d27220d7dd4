// The messages of a call. Shared by the page, the host and the workers, so it imports nothing of theirs.

/** Carries structured-cloneable messages: Electron IPC, a WebSocket, a worker's port. */
export interface Port {
  post(message: unknown): void;
  /** May be called more than once; every listener hears every message. */
  listen(onMessage: (message: unknown) => void, onClose: () => void): void;
}

/** A stream sends one item for its call and one for each `next`, so a slow reader holds the writer back. */
export type Request =
  | { kind: 'call'; id: number; method: string; input?: unknown; stream: boolean }
  | { kind: 'next' | 'cancel'; id: number };

/** Failures travel as data, because IPC keeps only the message of a thrown error. */
export type Reply =
  | { kind: 'item' | 'result'; id: number; value?: unknown }
  | { kind: 'error'; id: number; code: string; message: string };

export function isReply(message: unknown): message is Reply {
  if (typeof message !== 'object' || message === null || !('kind' in message)) return false;
  return message.kind === 'item' || message.kind === 'result' || message.kind === 'error';
}
