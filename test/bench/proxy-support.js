// Shared by the proxy's benchmarks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { benchFolder } from './harness.js';

/** Runs `body` with a folder and a list of clean-ups, and undoes both afterwards. */
export async function withScratch(body) {
  const [folder, cleanups] = [fs.mkdtempSync(path.join(benchFolder, 'proxy-')), []];
  try {
    return await body(folder, (cleanup) => cleanups.unshift(cleanup));
  } finally {
    for (const cleanup of cleanups) await cleanup();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Starts a command, and gives the addresses on its first line by scheme. */
export async function serve([program, ...args], defer, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'], ...options });
  const exited = once(child, 'exit');
  defer(() => (child.kill(), exited));
  const [line] = await once(createInterface(child.stdout), 'line');
  return {
    child,
    urls: Object.fromEntries([...line.matchAll(/(\w+):\/\/\S+/g)].map(([url, scheme]) => [scheme, url])),
  };
}

export async function webOrigin(handler, defer) {
  const server = http.createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Processor seconds and resident megabytes of a process, on Linux. */
export function usageOf(pid) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return { seconds: (Number(fields[11]) + Number(fields[12])) / 100, megabytes: (Number(fields[21]) * 4096) / 1e6 };
}
