// The host's side of a worker: started on first use, and again on the first use after a crash.
import { fork } from 'node:child_process';
import { Worker } from 'node:worker_threads';
import { AsfError } from '../../core/asf/error.js';
import type { HostPaths } from '../api/define.js';
import { Client } from '../api/rpc/client.js';
import type { Port } from '../api/rpc/protocol.js';
import { serve, type Dispatch } from '../api/server.js';

export interface RunningWorker extends Port {
  kill(): void;
}

/** The paths go to the worker as JSON in its last argument. */
export type StartWorker = (script: string, paths: HostPaths) => RunningWorker;

export const SHUTDOWN_METHOD = 'shutdown';

export const startThread: StartWorker = (script, paths) => {
  const worker = new Worker(script, { argv: [JSON.stringify(paths)] }).on('error', (error) => console.error(error));
  return {
    post: (message) => worker.postMessage(message),
    listen: (onMessage, onClose) => worker.on('message', onMessage).once('exit', onClose),
    kill: () => void worker.terminate(),
  };
};

/** Outside Electron, which has its own utility processes. */
export const startChildProcess: StartWorker = (script, paths) => {
  const child = fork(script, [JSON.stringify(paths)], { serialization: 'advanced', execArgv: [] });
  child.on('error', (error) => console.error(error));
  return {
    // A message to a child that has just died is lost with it, and `close` says so.
    post: (message) => void child.send(message as object, () => undefined),
    listen: (onMessage, onClose) => child.on('message', onMessage).once('close', onClose),
    kill: () => child.kill('SIGKILL'),
  };
};

export class Supervisor {
  private current?: { worker: RunningWorker; client: Client };
  private ended = false;

  /** @param dispatch answers the calls that the worker makes */
  constructor(
    private readonly name: string,
    private readonly start: () => RunningWorker,
    private readonly dispatch: Dispatch,
  ) {}

  get client(): Client {
    if (this.ended) throw new AsfError('cancelled', 'the app is closing');
    if (!this.current) {
      const worker = this.start();
      worker.listen(
        () => undefined,
        () => (this.current = undefined),
      );
      serve(worker, this.dispatch);
      const message = `the ${this.name} stopped unexpectedly; it restarts by itself, and no edits were lost`;
      this.current = { worker, client: new Client(worker, { code: 'worker-crashed', message }) };
    }
    return this.current.client;
  }

  async shutDown(): Promise<void> {
    await this.current?.client.call(SHUTDOWN_METHOD, undefined).catch(() => undefined);
  }

  kill(): void {
    this.ended = true;
    this.current?.worker.kill();
  }
}
