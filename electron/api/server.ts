// Answers the requests that arrive on a port.
import { z } from 'zod';
import { AsfError, codeOf, messageOf } from '../../core/asf/error.js';
import { explainIoError } from '../../core/io/errors.js';
import type { Context, Handler } from './define.js';
import { isReply, type Port, type Reply, type Request } from './rpc/protocol.js';

const id = z.number().int().nonnegative();
const requestSchema: z.ZodType<Request> = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('call'),
    id,
    method: z.string().max(200),
    input: z.unknown().optional(),
    stream: z.boolean(),
  }),
  z.object({ kind: z.enum(['next', 'cancel']), id }),
]);

export type Dispatch = (method: string, input: unknown, stream: boolean, signal: AbortSignal) => Promise<unknown>;

/** Feature modules by file name, as `import.meta.glob` gives them. */
export type FeatureLoaders = Record<string, () => Promise<Record<string, Handler>>>;

export function dispatchTo(loaders: FeatureLoaders, context: Omit<Context, 'signal'>): Dispatch {
  return async (method, input, stream, signal) => {
    const [place, feature, name = ''] = method.split('/');
    const load = Object.entries(loaders).find(([file]) => file.endsWith(`/${place}/${feature}.ts`))?.[1];
    const handlers = (await load?.()) ?? {};
    const handler = Object.hasOwn(handlers, name) ? handlers[name] : undefined;
    if (handler?.kind !== (stream ? 'stream' : 'call'))
      throw new AsfError('no-such-method', `the api has no ${method}`);
    return handler.run(input, { ...context, signal });
  };
}

function failure(error: unknown): { code: string; message: string } {
  if (error instanceof z.core.$ZodError) {
    const [issue] = error.issues;
    return {
      code: 'invalid-request',
      message: `invalid request: ${[...(issue?.path ?? []), issue?.message].join(' ')}`,
    };
  }
  const explained = explainIoError(error);
  if (explained instanceof Error && explained.name === 'AbortError') return { code: 'cancelled', message: 'cancelled' };
  if (!codeOf(explained)) console.error(explained);
  return { code: codeOf(explained) ?? 'internal', message: messageOf(explained) };
}

/** Returns a function that cancels what is running and waits for it to end. */
export function serve(port: Port, dispatch: Dispatch): () => Promise<void> {
  const running = new Map<number, { controller: AbortController; resume?: () => void; done?: Promise<void> }>();

  async function answer(request: Request & { kind: 'call' }, signal: AbortSignal): Promise<Reply> {
    const result = await dispatch(request.method, request.input, request.stream, signal);
    if (!request.stream) return { kind: 'result', id: request.id, value: result };
    for await (const value of result as AsyncIterable<unknown>) {
      signal.throwIfAborted();
      await new Promise<void>((resume) => {
        running.get(request.id)!.resume = resume;
        port.post({ kind: 'item', id: request.id, value });
      });
      signal.throwIfAborted();
    }
    return { kind: 'result', id: request.id };
  }

  function cancel(callId: number): void {
    running.get(callId)?.controller.abort();
    running.get(callId)?.resume?.();
  }

  async function cancelAll(): Promise<void> {
    for (const callId of running.keys()) cancel(callId);
    await Promise.all([...running.values()].map((each) => each.done));
  }

  function receive(message: unknown): void {
    if (isReply(message)) return;
    const request = requestSchema.safeParse(message).data;
    if (!request) return console.error('A malformed api message was dropped');
    if (request.kind !== 'call')
      return request.kind === 'next' ? running.get(request.id)?.resume?.() : cancel(request.id);
    if (running.has(request.id)) return;
    const controller = new AbortController();
    const done = answer(request, controller.signal)
      .then((reply) => port.post(reply))
      .catch((error: unknown) => port.post({ kind: 'error', id: request.id, ...failure(error) }))
      .finally(() => running.delete(request.id));
    running.set(request.id, { controller, done });
  }

  port.listen(receive, () => void cancelAll());
  return cancelAll;
}
