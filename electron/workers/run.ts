// The inside of a worker: serves its features on whichever port its parent gave it.
import { parentPort } from 'node:worker_threads';
import { runShutdown, type HostPaths } from '../api/define.js';
import { Client, featureClient, type FeaturePath } from '../api/rpc/client.js';
import type { Port } from '../api/rpc/protocol.js';
import { dispatchTo, serve, type FeatureLoaders } from '../api/server.js';
import { SHUTDOWN_METHOD } from './supervisor.js';

function portToParent(): Port {
  const thread = parentPort;
  if (thread) return { post: (message) => thread.postMessage(message), listen: (hear) => thread.on('message', hear) };
  // Electron's utility process has its own port, which wraps each message in an event.
  const utility = process.parentPort as typeof process.parentPort | undefined;
  if (utility) {
    return {
      post: (message) => utility.postMessage(message),
      listen: (hear) => utility.on('message', (event) => hear(event.data)),
    };
  }
  // The terminal's Ctrl-C reaches this process too; the parent decides when it ends.
  process.on('SIGINT', () => undefined).once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  return {
    post: (message) => void process.send?.(message, undefined, undefined, () => undefined),
    listen: (hear) => process.on('message', hear),
  };
}

export function runWorker(features: FeatureLoaders): void {
  const port = portToParent();
  const paths = JSON.parse(process.argv.at(-1)!) as HostPaths;
  const host = new Client(port, { code: 'cancelled', message: 'the app is closing' });
  const dispatch = dispatchTo(features, { ...paths, feature: <F>(path: FeaturePath) => featureClient<F>(host, path) });
  serve(port, (method, ...rest) => (method === SHUTDOWN_METHOD ? runShutdown() : dispatch(method, ...rest)));
}
