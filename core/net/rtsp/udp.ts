import dgram from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Nothing tells a sender that a receiver's buffer is full, so bursts are spread out to about 50 Mbit/s. */
const BYTES_PER_MS = 6000;

async function bind(address: string, port: number): Promise<dgram.Socket> {
  const socket = dgram.createSocket(isIPv6(address) ? 'udp6' : 'udp4');
  try {
    await once(socket.bind(port, address), 'listening');
  } catch (error) {
    socket.close();
    throw error;
  }
  // A receiver that has gone is noticed on the control connection.
  return socket.on('error', () => undefined);
}

/** Two neighbouring ports, for RTP and for the RTCP that a client sends back. */
export class UdpSender {
  readonly port: number;
  private closed = false;

  private constructor(private readonly sockets: [dgram.Socket, dgram.Socket]) {
    this.port = sockets[0].address().port;
  }

  static async open(localAddress: string, triesLeft = 8): Promise<UdpSender> {
    const rtp = await bind(localAddress, 0);
    try {
      return new UdpSender([rtp, await bind(localAddress, rtp.address().port + 1)]);
    } catch (error) {
      rtp.close();
      if (triesLeft === 0) throw error;
      return UdpSender.open(localAddress, triesLeft - 1);
    }
  }

  async send(datagrams: readonly Uint8Array[], address: string, port: number): Promise<void> {
    if (this.closed) return;
    for (const datagram of datagrams) this.sockets[0].send(datagram, port, address);
    await sleep(datagrams.reduce((sum, datagram) => sum + datagram.length, 0) / BYTES_PER_MS);
  }

  close(): void {
    if (!this.closed) for (const socket of this.sockets) socket.close();
    this.closed = true;
  }
}
