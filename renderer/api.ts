// The page's one port to its host: Electron's bridge, or else a WebSocket.
import type { Bridge } from '../electron/api/rpc/bridge.js';
import { Client, featureClient, type FeatureClient, type FeaturePath } from '../electron/api/rpc/client.js';
import type { Port } from '../electron/api/rpc/protocol.js';
import { decodeMessage, encodeMessage } from '../electron/api/rpc/wire.js';

declare global {
  interface Window {
    asfwBridge?: Bridge;
  }
}

export const bridge = window.asfwBridge;

function socketPort(): Port {
  const socket = new WebSocket(new URL('api', location.href.replace(/^http/, 'ws')));
  socket.binaryType = 'arraybuffer';
  const opened = new Promise((resolve) => socket.addEventListener('open', resolve));
  const listeners: ((message: unknown) => void)[] = [];
  socket.addEventListener('message', ({ data }: MessageEvent<ArrayBuffer>) => {
    const message = decodeMessage(new Uint8Array(data));
    for (const listener of listeners) listener(message);
  });
  return {
    post(message) {
      const bytes = encodeMessage(message);
      void opened.then(() => socket.send(bytes));
    },
    listen(onMessage, onClose) {
      listeners.push(onMessage);
      socket.addEventListener('close', onClose);
    },
  };
}

function openPort(): [Port, lostMessage: string] {
  if (bridge) return [{ post: bridge.post, listen: (onMessage) => bridge.listen(onMessage) }, ''];
  if (location.protocol.startsWith('http'))
    return [socketPort(), 'the connection to "asfw ui" is lost; start it again'];
  return [
    { post: () => undefined, listen: (_, onClose) => onClose() },
    'the preload script did not run; reinstall the app',
  ];
}

const [port, message] = openPort();
const client = new Client(port, { code: 'disconnected', message });

/** `connect<typeof feature>('main/files')`, with a type-only import of the feature's default export. */
export function connect<Feature>(path: FeaturePath): FeatureClient<Feature> {
  return featureClient<Feature>(client, path);
}
