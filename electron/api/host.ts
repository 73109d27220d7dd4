// The api as both hosts offer it: main/ features run here, codec/ and network/ ones in their workers.
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startThread, Supervisor, type StartWorker } from '../workers/supervisor.js';
import { runShutdown, type Handler, type HostPaths } from './define.js';
import type { Desktop } from './desktop.js';
import { featureClient, type FeaturePath } from './rpc/client.js';
import type { Port } from './rpc/protocol.js';
import { dispatchTo, serve, type Dispatch } from './server.js';

const SHUTDOWN_GRACE_MS = 2000;

export function defaultDataDir(): string {
  const { ASFW_DATA_DIR, APPDATA, XDG_CONFIG_HOME } = process.env;
  if (ASFW_DATA_DIR) return path.resolve(ASFW_DATA_DIR);
  if (process.platform === 'darwin') return path.join(os.homedir(), 'Library/Application Support/asf-workbench');
  const base = process.platform === 'win32' ? APPDATA : XDG_CONFIG_HOME;
  return path.join(base || path.join(os.homedir(), '.config'), 'asf-workbench');
}

export class Host {
  private readonly workers: Map<string, Supervisor>;
  private readonly local: Dispatch;
  private readonly connections = new Set<() => Promise<void>>();

  constructor(paths: HostPaths, startProcess: StartWorker, desktop?: Desktop) {
    const script = (name: string): string => path.join(paths.appDir, `dist/electron/${name}.cjs`);
    this.workers = new Map([
      ['codec', new Supervisor('codec process', () => startProcess(script('codec'), paths), this.dispatch)],
      ['network', new Supervisor('network worker', () => startThread(script('network'), paths), this.dispatch)],
    ]);
    const { dispatch } = this;
    const client = {
      call: (method: string, input: unknown, signal = new AbortController().signal) =>
        dispatch(method, input, false, signal),
      async *stream(method: string, input: unknown, signal = new AbortController().signal) {
        yield* (await dispatch(method, input, true, signal)) as AsyncIterable<unknown>;
      },
    };
    const features = import.meta.glob<Record<string, Handler>>('./main/*.ts', { import: 'default' });
    this.local = dispatchTo(features, {
      ...paths,
      desktop,
      feature: <F>(name: FeaturePath) => featureClient<F>(client, name),
    });
  }

  private readonly dispatch: Dispatch = async (method, input, stream, signal) => {
    const client = this.workers.get(method.split('/')[0]!)?.client;
    if (!client) return this.local(method, input, stream, signal);
    return stream ? client.stream(method, input, signal) : client.call(method, input, signal);
  };

  /** Serves one page until its port closes. */
  connect(port: Port): void {
    const stop = serve(port, this.dispatch);
    this.connections.add(stop);
    port.listen(
      () => undefined,
      () => void stop().then(() => this.connections.delete(stop)),
    );
  }

  /** Lets running work clean up, briefly, and ends the workers. */
  async close(): Promise<void> {
    const workers = [...this.workers.values()];
    const tidy = Promise.all([...this.connections].map((stop) => stop())).then(() =>
      Promise.all([runShutdown(), ...workers.map((worker) => worker.shutDown())]),
    );
    await Promise.race([tidy, sleep(SHUTDOWN_GRACE_MS, undefined, { ref: false })]);
    for (const worker of workers) worker.kill();
  }
}
