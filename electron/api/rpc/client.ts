import { AsfError } from '../../../core/asf/error.js';
import { isReply, type Port, type Reply, type Request } from './protocol.js';

export class Client {
  private lastId = 0;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private closed = false;

  /** @param lost what calls fail with once the port has closed */
  constructor(
    private readonly port: Port,
    private readonly lost: { code: string; message: string },
  ) {
    port.listen(
      (message) => isReply(message) && this.waiting.get(message.id)?.(message),
      () => {
        this.closed = true;
        for (const [id, settle] of this.waiting) settle({ kind: 'error', id, ...lost });
      },
    );
  }

  private async exchange(request: Request, signal?: AbortSignal): Promise<{ kind: string; value?: unknown }> {
    if (this.closed) throw new AsfError(this.lost.code, this.lost.message);
    signal?.throwIfAborted();
    const { id } = request;
    // The handler is told, and its own answer ends the call: so a cancelled job has cleaned up when this throws.
    const cancel = (): void => this.port.post({ kind: 'cancel', id });
    signal?.addEventListener('abort', cancel);
    try {
      const reply = await new Promise<Reply>((resolve) => {
        this.waiting.set(id, resolve);
        this.port.post(request);
      });
      if (reply.kind !== 'error') return reply;
      signal?.throwIfAborted();
      throw new AsfError(reply.code, reply.message);
    } finally {
      this.waiting.delete(id);
      signal?.removeEventListener('abort', cancel);
    }
  }

  async call(method: string, input: unknown, signal?: AbortSignal): Promise<unknown> {
    return (await this.exchange({ kind: 'call', id: ++this.lastId, method, input, stream: false }, signal)).value;
  }

  async *stream(method: string, input: unknown, signal?: AbortSignal): AsyncGenerator<unknown> {
    const id = ++this.lastId;
    try {
      let reply = await this.exchange({ kind: 'call', id, method, input, stream: true }, signal);
      while (reply.kind === 'item') {
        signal?.throwIfAborted();
        yield reply.value;
        reply = await this.exchange({ kind: 'next', id }, signal);
      }
      signal?.throwIfAborted();
    } finally {
      if (!this.closed) this.port.post({ kind: 'cancel', id });
    }
  }
}

/** What the typed client needs to know of a handler; see ../define.ts. */
interface Signature {
  readonly kind: 'call' | 'stream';
  readonly types?: { input: unknown; output: unknown };
}

type Names<Feature, Kind> = {
  [Name in keyof Feature]: Feature[Name] extends { kind: Kind } ? Name : never;
}[keyof Feature] &
  string;
type TypesOf<Handler> = Handler extends Signature ? NonNullable<Handler['types']> : never;
type Arguments<Handler> = undefined extends TypesOf<Handler>['input']
  ? [input?: TypesOf<Handler>['input'], signal?: AbortSignal]
  : [input: TypesOf<Handler>['input'], signal?: AbortSignal];

export interface FeatureClient<Feature> {
  call<Name extends Names<Feature, 'call'>>(
    name: Name,
    ...rest: Arguments<Feature[Name]>
  ): Promise<TypesOf<Feature[Name]>['output']>;
  stream<Name extends Names<Feature, 'stream'>>(
    name: Name,
    ...rest: Arguments<Feature[Name]>
  ): AsyncGenerator<TypesOf<Feature[Name]>['output']>;
}

/** A feature's file below electron/api, without its suffix. */
export type FeaturePath = `${'main' | 'codec' | 'network'}/${string}`;

/** Types a client by the feature's own table of handlers, so the two sides cannot drift. */
export function featureClient<Feature>(
  client: Pick<Client, 'call' | 'stream'>,
  path: FeaturePath,
): FeatureClient<Feature> {
  return {
    call: (name: string, input?: unknown, signal?: AbortSignal) => client.call(`${path}/${name}`, input, signal),
    stream: (name: string, input?: unknown, signal?: AbortSignal) => client.stream(`${path}/${name}`, input, signal),
  } as FeatureClient<Feature>;
}
