// The journal beside a file being saved: a lock against other savers, and the way back from a torn write.
// Its layout is in docs/formats.md.
import fs from 'node:fs';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { AsfError, codeOf } from '../asf/error.js';
import { loadCrypto } from './crypto.js';
import { removeQuietly, siblingPath, syncFolderOf, writeFully } from './durable.js';
import { explainingIoErrors } from './errors.js';

const FORMAT = 'asfw-journal';
const VERSION = 1;
const HEARTBEAT_MS = 10_000;
/** A journal untouched for this long has no owner, whatever process now has its number. */
const ABANDONED_MS = 120_000;
const WAIT_FOR_OWNER_MS = 2000;

export const journalPath = (file: string): string => siblingPath(file, 'asfw-journal');
/** Where a file is rebuilt before it takes the original's name. */
export const replacementPath = (file: string): string => siblingPath(file, 'asfw-new');

export interface Patch {
  offset: number;
  before: Uint8Array;
  after: Uint8Array;
}

const held = new Set<string>();

const checksum = (...parts: Uint8Array[]): string =>
  parts.reduce((hash, part) => hash.update(part), loadCrypto().createHash('sha256')).digest('hex');

const jsonLine = (value: object): Buffer => Buffer.from(`${JSON.stringify(value)}\n`);

export class Journal implements AsyncDisposable {
  /** Set while the file may be torn: the journal then outlives a failed save, for the next open to use. */
  needed = false;
  private length = 0;
  private readonly heartbeat = setInterval(() => {
    this.handle.utimes(new Date(), new Date()).catch(() => undefined);
  }, HEARTBEAT_MS).unref();

  private constructor(
    private readonly path: string,
    private readonly handle: fs.promises.FileHandle,
  ) {}

  /** @param file a real path, free of symbolic links */
  static async begin(file: string, mode: number): Promise<Journal> {
    await recover(file);
    const path = journalPath(file);
    const busy = new AsfError('busy', 'another save of this file is under way; try again when it has finished');
    if (held.has(path)) throw busy;
    held.add(path);
    let journal: Journal | undefined;
    try {
      // It holds tags, so it is no more readable than the file.
      journal = new Journal(path, await fs.promises.open(path, 'wx', (mode & 0o666) | 0o600));
      await journal.append(jsonLine({ format: FORMAT, version: VERSION, pid: process.pid, host: os.hostname() }));
      return journal;
    } catch (error) {
      await journal?.[Symbol.asyncDispose]();
      held.delete(path);
      throw codeOf(error) === 'EEXIST' ? busy : error;
    }
  }

  private async append(bytes: Uint8Array): Promise<void> {
    await writeFully(this.handle, bytes, this.length);
    this.length += bytes.length;
  }

  /** When this returns, the patch can be undone whatever happens next. */
  async record({ offset, before, after }: Patch): Promise<void> {
    const summary = jsonLine({ offset, length: before.length, sha256: checksum(before, after) });
    await this.append(Buffer.concat([summary, before, after]));
    await this.handle.sync();
    await syncFolderOf(this.path);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.heartbeat);
    await this.handle.close().catch(() => undefined);
    if (!this.needed) await removeQuietly(this.path);
    held.delete(this.path);
  }
}

function parseLine(bytes: Buffer, start: number): { fields: Record<string, unknown>; end: number } | undefined {
  const end = bytes.indexOf('\n', start) + 1;
  try {
    return { fields: { ...JSON.parse(bytes.toString('utf8', start, end)) }, end };
  } catch {
    return undefined;
  }
}

/** Undefined unless the patch was recorded whole, and so unless the file may have been touched. */
function parsePatch(bytes: Buffer, start: number): Patch | undefined {
  const line = parseLine(bytes, start);
  const { offset, length, sha256 } = line?.fields ?? {};
  if (!line || typeof offset !== 'number' || typeof length !== 'number') return undefined;
  const [before, after] = [bytes.subarray(line.end, line.end + length), bytes.subarray(line.end + length)];
  return checksum(before, after) === sha256 ? { offset, before, after } : undefined;
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A killed process answers until its parent collects it.
    return process.platform !== 'linux' || !/\) Z [^)]*$/.test(fs.readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function hasOwner(path: string, { pid, host }: Record<string, unknown>, ageMs: number): boolean {
  if (held.has(path)) return true;
  // An owner names itself a moment after it creates the journal.
  if (typeof pid !== 'number' || pid <= 0) return Math.abs(ageMs) < 500;
  if (ageMs > ABANDONED_MS) return false;
  return host !== os.hostname() || (pid !== process.pid && ageMs < os.uptime() * 1000 && isRunning(pid));
}

async function undo(file: string, { offset, before, after }: Patch): Promise<'whole' | 'restored' | 'foreign'> {
  const current = Buffer.alloc(before.length);
  {
    await using handle = await fs.promises.open(file, 'r');
    await handle.read(current, 0, current.length, offset);
  }
  if (current.equals(before) || current.equals(after)) return 'whole';
  if (!current.every((byte, i) => byte === before[i] || byte === after[i])) return 'foreign';
  await using handle = await fs.promises.open(file, 'r+');
  await writeFully(handle, before, offset);
  await handle.sync();
  return 'restored';
}

function readJournal(path: string): { bytes: Buffer; ageMs: number } | undefined {
  try {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? { bytes: fs.readFileSync(path), ageMs: Date.now() - stats.mtimeMs } : undefined;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

async function recover(file: string, deadline = Date.now() + WAIT_FOR_OWNER_MS): Promise<string | undefined> {
  const path = journalPath(file);
  const journal = readJournal(path);
  if (!journal) return undefined;
  const owner = parseLine(journal.bytes, 0);
  if (owner?.fields.format === FORMAT && owner.fields.version !== VERSION) {
    throw new AsfError('newer-format', 'a newer ASF Workbench was interrupted while saving this file; open it there');
  }
  if (hasOwner(path, owner?.fields ?? {}, journal.ageMs)) {
    if (Date.now() > deadline) return undefined;
    await sleep(25);
    return recover(file, deadline);
  }
  const patch = owner && parsePatch(journal.bytes, owner.end);
  const outcome = patch ? await undo(file, patch) : 'whole';
  await removeQuietly(replacementPath(file));
  if (outcome === 'foreign') {
    await fs.promises.rename(path, `${path}.kept`);
    return `A save was interrupted, and another program has changed the file since. The file was left as it is; the earlier header is in ${path}.kept.`;
  }
  await removeQuietly(path);
  return outcome === 'restored' ? 'A save was interrupted. The file was restored to its state before it.' : undefined;
}

/** Mends whatever a crashed save left behind. Returns a sentence for the user when there was something to say. */
export function recoverInterruptedSave(file: string): Promise<string | undefined> {
  return explainingIoErrors(() => recover(fs.realpathSync.native(file)));
}
