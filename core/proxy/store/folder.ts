// The cache folder on disk: its identity, its lock, and the entries that a restart finds in it.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import { AsfError, codeOf } from '../../asf/error.js';
import { removeQuietly } from '../../io/durable.js';
import { writeOutput } from '../../io/output.js';
import { Entry, STORE_VERSION, type EntryMeta } from './entry.js';

/** Nothing else in the folder is ever deleted. */
const OWN_FILE = /^\.?([\da-f]{32})\.(json|asf|body|part|json\.[\da-f]+\.asfw-part)$/;
const HEARTBEAT_MS = 10_000;
const LOAD_BATCH = 64;
const openHere = new Set<string>();

const metaSchema: z.ZodType<EntryMeta> = z.object({
  version: z.literal(STORE_VERSION),
  key: z.string(),
  kind: z.enum(['stream', 'web']),
  variant: z.string(),
  protocol: z.enum(['mmsh', 'rtsp', 'mmst', 'http']),
  status: z.int().min(200).max(599),
  headers: z.record(z.string(), z.string()),
  size: z.int().nonnegative(),
  modifiedMs: z.number(),
  storedAt: z.number(),
  bornAt: z.number(),
  maxAgeSeconds: z.number(),
  pinned: z.boolean(),
  local: z.boolean(),
});

function readJson(file: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(fs.readFileSync(file, 'utf8'))) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** A lock is void once its process has gone or has stopped touching it, so a kill never blocks a restart. */
export function lockFolder(folder: string): () => void {
  const file = path.join(folder, 'asfw-cache.lock');
  const { pid, host } = readJson(file);
  const touched = Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) < 3 * HEARTBEAT_MS;
  const alive = typeof pid === 'number' && pid !== process.pid && host === os.hostname() && isRunning(pid);
  if (openHere.has(folder) || (alive && touched)) {
    throw new AsfError('cache-in-use', `another proxy (process ${String(pid)}) is using it; give each its own folder`);
  }
  fs.writeFileSync(file, JSON.stringify({ pid: process.pid, host: os.hostname() }));
  openHere.add(folder);
  const heartbeat = setInterval(() => fs.utimes(file, new Date(), new Date(), () => undefined), HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    if (openHere.delete(folder)) fs.rmSync(file, { force: true });
  };
}

/** The GUID by which origins know this proxy, made when the folder is first used. */
export async function folderGuid(folder: string): Promise<string> {
  const file = path.join(folder, 'asfw-cache.json');
  const { version, guid } = readJson(file);
  if (typeof version === 'number' && version > STORE_VERSION) {
    throw new AsfError('newer-version', 'it was written by a newer ASF Workbench; choose another folder');
  }
  if (typeof guid === 'string' && /^\{[\da-f-]{36}\}$/i.test(guid)) return guid;
  const made = `{${randomUUID()}}`;
  await writeOutput(file, `${JSON.stringify({ version: STORE_VERSION, guid: made })}\n`, { force: true });
  return made;
}

export function isIntact({ meta }: Entry, size: number, modifiedMs: number): boolean {
  return size === meta.size && Math.abs(modifiedMs - meta.modifiedMs) < 1;
}

async function loadEntry(folder: string, id: string): Promise<Entry | undefined> {
  const stem = path.join(folder, id);
  try {
    const meta = metaSchema.parse(JSON.parse(await fs.promises.readFile(`${stem}.json`, 'utf8')));
    const entry = new Entry(id, stem, meta, (await fs.promises.stat(`${stem}.json`)).mtimeMs);
    const { size, mtimeMs } = await fs.promises.stat(entry.file);
    return isIntact(entry, size, mtimeMs) ? entry : undefined;
  } catch {
    return undefined;
  }
}

/** The whole entries, least recently used first. What a kill left half done is deleted. */
export async function loadEntries(folder: string): Promise<Entry[]> {
  const names = (await fs.promises.readdir(folder)).filter((name) => OWN_FILE.test(name));
  const ids = names.filter((name) => name.endsWith('.json')).map((name) => name.slice(0, 32));
  const entries: Entry[] = [];
  for (let i = 0; i < ids.length; i += LOAD_BATCH) {
    const loaded = await Promise.all(ids.slice(i, i + LOAD_BATCH).map((id) => loadEntry(folder, id)));
    entries.push(...loaded.filter((entry) => entry !== undefined));
  }
  const kept = new Set(entries.flatMap(({ id, file }) => [`${id}.json`, path.basename(file)]));
  for (const name of names) if (!kept.has(name)) await removeQuietly(path.join(folder, name));
  return entries.sort((a, b) => a.usedAt - b.usedAt);
}
