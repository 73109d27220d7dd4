// The cache: entries under a quota, of which the least recently used go first.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import { removeQuietly } from '../../io/durable.js';
import { explainIoError } from '../../io/errors.js';
import { writeOutput } from '../../io/output.js';
import { FileSource } from '../../io/source.js';
import { Entry, STORE_VERSION, type EntryMeta } from './entry.js';
import { folderGuid, isIntact, loadEntries, lockFolder } from './folder.js';
import { BodyMemory } from './memory.js';
import { Spool } from './spool.js';

export type NewEntry = Omit<EntryMeta, 'version' | 'size' | 'modifiedMs' | 'storedAt'>;

/** The index is in memory, so tiny entries are limited by their number. */
const MAX_ENTRIES = 100_000;
const MAX_VARIANTS = 32;
/** A use is written to disk at most this often. */
const USE_PRECISION_MS = 1000;

export class CacheStore implements AsyncDisposable {
  usedBytes = 0;
  readonly memory = new BodyMemory();
  /** Least recently used first. */
  private readonly entries = new Map<string, Entry>();
  private readonly byKey = new Map<string, Entry[]>();
  /** The latest disk work on each entry, behind which the next waits. */
  private readonly pending = new Map<Entry, Promise<unknown>>();

  private constructor(
    readonly folder: string,
    readonly guid: string,
    private quota: number,
    private readonly unlock: () => void,
  ) {}

  static async open(given: string, quotaBytes = Infinity): Promise<CacheStore> {
    let unlock: (() => void) | undefined;
    try {
      await fs.promises.mkdir(path.join(given, 'entries'), { recursive: true });
      const folder = await fs.promises.realpath(given);
      unlock = lockFolder(folder);
      const store = new CacheStore(folder, await folderGuid(folder), quotaBytes, unlock);
      for (const entry of await loadEntries(path.join(folder, 'entries'))) {
        for (const older of store.sameVariant(entry.meta)) store.remove(older);
        store.add(entry, entry.meta.size);
      }
      store.setQuota(quotaBytes);
      return store;
    } catch (caught) {
      unlock?.();
      const error = explainIoError(caught);
      throw new AsfError(codeOf(error) ?? 'io', `the cache ${given}: ${messageOf(error)}`, { cause: error });
    }
  }

  setQuota(bytes: number): void {
    this.quota = bytes;
    for (const entry of this.entries.values()) {
      if (this.usedBytes <= bytes) break;
      if (!entry.meta.pinned) this.remove(entry);
    }
  }

  all(): Entry[] {
    return [...this.entries.values()];
  }

  get(id: string): Entry {
    const entry = this.entries.get(id);
    if (!entry) throw new AsfError('not-found', 'this is no longer in the cache');
    return entry;
  }

  /** Newest first, downloads that are under way included. */
  variants(key: string): readonly Entry[] {
    return this.byKey.get(key) ?? [];
  }

  touch(entry: Entry): void {
    if (!this.entries.delete(entry.id)) return;
    this.entries.set(entry.id, entry);
    if (entry.spool || Date.now() - entry.usedAt < USE_PRECISION_MS) return;
    const now = new Date((entry.usedAt = Date.now()));
    this.enqueue(entry, () => fs.promises.utimes(`${entry.stem}.json`, now, now)).catch(() => undefined);
  }

  /** Undefined, and the entry is dropped, when its file is missing or has been changed. */
  openBody(entry: Entry): FileSource | undefined {
    let source: FileSource | undefined;
    try {
      source = new FileSource(entry.file);
    } catch (error) {
      if (/^E[MN]FILE$/.test(codeOf(error) ?? '')) throw error;
    }
    if (source && isIntact(entry, source.size, source.stamp.modifiedMs)) return source;
    source?.close();
    this.remove(entry);
    return undefined;
  }

  /** Starts an entry that can be read as it grows. Throws `no-room` when pinned entries and downloads fill the quota. */
  begin(fields: NewEntry, expectedSize?: number): Entry & { spool: Spool } {
    const replaced = this.sameVariant(fields);
    const pinned = fields.pinned || replaced.some(({ meta }) => meta.pinned);
    for (const entry of [...replaced, ...this.variants(fields.key).slice(MAX_VARIANTS - 1)]) this.remove(entry);
    this.makeRoom(expectedSize ?? 0, 1);
    const id = randomBytes(16).toString('hex');
    const meta = { ...fields, version: STORE_VERSION, pinned, size: 0, modifiedMs: 0, storedAt: Date.now() } as const;
    const entry = new Entry(id, path.join(this.folder, 'entries', id), meta, Date.now());
    fs.mkdirSync(path.dirname(entry.stem), { recursive: true });
    const spool = new Spool(`${entry.stem}.part`, expectedSize);
    this.add(entry, expectedSize ?? 0);
    return Object.assign(entry, { spool, confirmedAt: performance.now() });
  }

  async append(entry: Entry, bytes: Uint8Array): Promise<void> {
    const spool = this.spoolOf(entry);
    const beyond = spool.written + bytes.length - entry.charged;
    if (beyond > 0) {
      this.makeRoom(beyond, 0);
      entry.charged += beyond;
      this.usedBytes += beyond;
    }
    await spool.append(bytes);
  }

  /** The body reaches the disk before the file that describes it, so a crash leaves a whole entry or none. */
  async commit(entry: Entry): Promise<void> {
    const spool = this.spoolOf(entry);
    await this.enqueue(entry, async () => {
      const { size, mtimeMs } = await spool.flush();
      await fs.promises.rename(spool.path, entry.file);
      entry.meta = { ...entry.meta, size, modifiedMs: mtimeMs };
      await this.writeMeta(entry);
      if (this.entries.has(entry.id)) this.usedBytes += size - entry.charged;
      [entry.charged, entry.spool] = [size, undefined];
    });
  }

  async update(entry: Entry, changes: Partial<EntryMeta>): Promise<void> {
    entry.meta = { ...entry.meta, ...changes };
    await this.enqueue(entry, async () => this.entries.has(entry.id) && !entry.spool && this.writeMeta(entry));
  }

  /** Clients that are reading it finish undisturbed. */
  remove(entry: Entry): void {
    if (!this.entries.delete(entry.id)) return;
    const others = this.variants(entry.meta.key).filter((each) => each !== entry);
    if (others.length > 0) this.byKey.set(entry.meta.key, others);
    else this.byKey.delete(entry.meta.key);
    this.usedBytes -= entry.charged;
    this.memory.delete(entry.id);
    void this.enqueue(entry, async () => {
      for (const file of [`${entry.stem}.json`, entry.file, `${entry.stem}.part`]) await removeQuietly(file);
    });
  }

  /** Resolves when all that was asked for so far has reached the disk. */
  async settled(): Promise<void> {
    await Promise.all(this.pending.values());
  }

  async [Symbol.asyncDispose](): Promise<void> {
    while (this.pending.size > 0) await this.settled();
    this.unlock();
  }

  private add(entry: Entry, charge: number): void {
    this.entries.set(entry.id, entry);
    this.byKey.set(entry.meta.key, [entry, ...this.variants(entry.meta.key)]);
    this.usedBytes += entry.charged = charge;
  }

  private sameVariant({ key, variant }: NewEntry): Entry[] {
    return this.variants(key).filter(({ meta }) => meta.variant === variant);
  }

  private spoolOf(entry: Entry): Spool {
    if (entry.spool && this.entries.has(entry.id)) return entry.spool;
    throw new AsfError('purged', 'it was purged while it was being downloaded');
  }

  /** Evicts nothing unless that makes enough room. */
  private makeRoom(bytes: number, slots: number): void {
    const victims: Entry[] = [];
    let excess = this.usedBytes + bytes - this.quota;
    const enough = (): boolean => excess <= 0 && this.entries.size + slots - victims.length <= MAX_ENTRIES;
    for (const entry of this.entries.values()) {
      if (enough()) break;
      if (entry.meta.pinned || entry.spool) continue;
      victims.push(entry);
      excess -= entry.charged;
    }
    if (!enough()) throw new AsfError('no-room', "it does not fit in the cache's quota");
    for (const entry of victims) this.remove(entry);
  }

  private writeMeta({ stem, meta }: Entry): Promise<void> {
    return writeOutput(`${stem}.json`, JSON.stringify(meta), { force: true });
  }

  private enqueue(entry: Entry, work: () => Promise<unknown>): Promise<unknown> {
    const result = (this.pending.get(entry) ?? Promise.resolve()).then(work);
    const forget = (): unknown => this.pending.get(entry) === settled && this.pending.delete(entry);
    const settled: Promise<unknown> = result.then(forget, forget);
    this.pending.set(entry, settled);
    return result;
  }
}
