import type { Socket } from 'node:net';
import { AsfError } from '../../asf/error.js';
import type { ClientIdentity, ContentRequest } from './model.js';

/** A request as a protocol has parsed it. */
export interface Arrival extends Omit<ContentRequest, 'id' | 'client' | 'signal'> {
  socket: Socket;
  player: Pick<ClientIdentity, 'agent' | 'originalAgent' | 'playerId'>;
}

/** One reason for every request, because making an error for each is slow. */
const OVER = new AsfError('cancelled', 'the request is over');

const plainAddress = (address = ''): string => address.replace(/^::ffff:(?=\d+\.)/, '');

/** Its signal is made on first use: that costs a fifth of a cache hit, which needs none. */
export class ServedRequest implements ContentRequest {
  readonly purpose: ContentRequest['purpose'];
  readonly protocol: ContentRequest['protocol'];
  readonly version: string;
  readonly method: string;
  readonly url: URL;
  readonly absolute: boolean;
  readonly headers: ContentRequest['headers'];
  readonly client: ClientIdentity;
  private controller?: AbortController;

  constructor(
    readonly id: number,
    arrival: Arrival,
    private over = false,
  ) {
    const { socket, player } = arrival;
    ({ purpose: this.purpose, protocol: this.protocol, version: this.version, method: this.method } = arrival);
    ({ url: this.url, absolute: this.absolute, headers: this.headers } = arrival);
    this.client = {
      agent: player.agent,
      originalAgent: player.originalAgent,
      playerId: player.playerId,
      address: plainAddress(socket.remoteAddress),
      port: socket.remotePort ?? 0,
      localAddress: plainAddress(socket.localAddress),
      localPort: socket.localPort ?? 0,
    };
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.over) this.controller.abort(OVER);
    return this.controller.signal;
  }

  end(): void {
    this.over = true;
    this.controller?.abort(OVER);
  }
}
