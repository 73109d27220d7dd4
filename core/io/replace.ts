// The two crash-safe ways to change a file. After any failure it is the old file or the new one, whole.
import fs from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { AsfError } from '../asf/error.js';
import { removeQuietly, syncFolderOf, writeFully } from './durable.js';
import { explainingIoErrors } from './errors.js';
import { Journal, replacementPath, type Patch } from './journal.js';
import { sameStamp, stampOf, type FileStamp } from './source.js';

/** The file as it was when it was read. A save is refused if it no longer is. */
export interface Snapshot {
  path: string;
  stamp: FileStamp;
  /** Its first bytes. */
  headerBytes: Uint8Array;
}

/** New bytes, or a span of the old file. */
export type Part = Uint8Array | { start: number; end: number };

export function partSize(part: Part): number {
  return part instanceof Uint8Array ? part.length : part.end - part.start;
}

export interface RewriteOptions {
  /** Go ahead although other hard links to the file will keep its old content. */
  breakLinks?: boolean;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

const COPY_CHUNK = 2 * 1024 * 1024;
const FLUSH_EVERY = 32 * 1024 * 1024;

export function changedError(): AsfError {
  return new AsfError(
    'changed',
    'another program changed the file after it was opened; open it again and repeat the edit',
  );
}

async function assertUnchanged({ stamp, headerBytes }: Snapshot, file: string, handle: FileHandle): Promise<void> {
  const current = Buffer.alloc(headerBytes.length);
  await handle.read(current, 0, current.length, 0);
  const stamps = [await handle.stat(), await fs.promises.stat(file)].map(stampOf);
  if (!current.equals(headerBytes) || !stamps.every((each) => sameStamp(each, stamp))) throw changedError();
}

function difference(before: Uint8Array, after: Uint8Array): Patch {
  let [start, end] = [0, before.length];
  while (start < end && before[start] === after[start]) start++;
  while (end > start && before[end - 1] === after[end - 1]) end--;
  return { offset: start, before: before.subarray(start, end), after: after.subarray(start, end) };
}

/** Overwrites the snapshot's first bytes with as many new ones, behind a journal. */
export function overwriteHead(snapshot: Snapshot, bytes: Uint8Array): Promise<void> {
  return explainingIoErrors(async () => {
    if (bytes.length !== snapshot.headerBytes.length) throw new RangeError('the new head must be as long as the old');
    const file = await fs.promises.realpath(snapshot.path);
    await using handle = await fs.promises.open(file, 'r+');
    await using journal = await Journal.begin(file, (await handle.stat()).mode);
    const patch = difference(snapshot.headerBytes, bytes);
    await journal.record(patch);
    await assertUnchanged(snapshot, file, handle);

    const put = async (content: Uint8Array): Promise<void> => {
      await writeFully(handle, content, patch.offset);
      await handle.datasync();
      journal.needed = false;
    };
    journal.needed = true;
    try {
      await put(patch.after);
    } catch (error) {
      await put(patch.before).catch(() => undefined);
      throw error;
    }
  });
}

async function writeParts(from: FileHandle, to: FileHandle, parts: Part[], options: RewriteOptions): Promise<void> {
  const total = parts.reduce((sum, part) => sum + partSize(part), 0);
  const buffers = [Buffer.allocUnsafeSlow(COPY_CHUNK), Buffer.allocUnsafeSlow(COPY_CHUNK)];
  let [position, flushedTo] = [0, 0];
  // Reading, writing and flushing overlap, so the closing sync has little left to do.
  let [writing, flushing] = [Promise.resolve(), Promise.resolve()];
  const write = async (bytes: Uint8Array): Promise<void> => {
    await writing;
    options.signal?.throwIfAborted();
    if (position - flushedTo >= FLUSH_EVERY) {
      flushedTo = position;
      flushing = flushing.then(() => to.datasync());
      flushing.catch(() => undefined);
      options.onProgress?.(position / total);
    }
    writing = writeFully(to, bytes, position);
    writing.catch(() => undefined);
    position += bytes.length;
  };
  try {
    for (const part of parts) {
      if (part instanceof Uint8Array) {
        await write(part);
        continue;
      }
      for (let at = part.start; at < part.end;) {
        const buffer = buffers.reverse()[0]!;
        const { bytesRead } = await from.read(buffer, 0, Math.min(COPY_CHUNK, part.end - at), at);
        if (bytesRead === 0) throw changedError();
        await write(buffer.subarray(0, bytesRead));
        at += bytesRead;
      }
    }
  } finally {
    await Promise.allSettled([writing, flushing]);
  }
  await Promise.all([writing, flushing]);
}

async function copyOwnership(to: FileHandle, { uid, gid, mode }: fs.Stats): Promise<void> {
  // Only root may give a file away, but any member may keep its group.
  await to.chown(uid, gid).catch(() => to.chown(-1, gid).catch(() => undefined));
  // FAT and some network shares have one fixed mode and refuse chmod.
  if (((await to.stat()).mode & 0o7777) !== (mode & 0o7777)) await to.chmod(mode & 0o7777);
}

/** Builds a sibling file from `parts`, syncs it and renames it over the original. Symbolic links stay links. */
export function rewriteFile(snapshot: Snapshot, parts: Part[], options: RewriteOptions = {}): Promise<void> {
  return explainingIoErrors(async () => {
    const file = await fs.promises.realpath(snapshot.path);
    // Opened for writing although it is only read: a rename would otherwise replace a read-only file.
    await using original = await fs.promises.open(file, 'r+');
    const stats = await original.stat();
    if (stats.nlink > 1 && !options.breakLinks) {
      throw new AsfError(
        'hard-linked',
        `this edit needs the file to be rewritten, and its ${stats.nlink - 1} other hard link(s) would keep the old content; allow that with --break-links`,
      );
    }
    await using lock = await Journal.begin(file, stats.mode);
    await assertUnchanged(snapshot, file, original);
    const temporary = replacementPath(file);
    try {
      await removeQuietly(temporary);
      {
        await using replacement = await fs.promises.open(temporary, 'wx', 0o600);
        await writeParts(original, replacement, parts, options);
        await copyOwnership(replacement, stats);
        await replacement.sync();
      }
      await assertUnchanged(snapshot, file, original);
      options.signal?.throwIfAborted();
      // Windows does not replace a file that is open for writing.
      await original.close();
      await fs.promises.rename(temporary, file);
    } catch (error) {
      await removeQuietly(temporary);
      throw error;
    }
    // The new file is in place and whole; failing now would report a save that happened as one that did not.
    await syncFolderOf(file).catch(() => undefined);
  });
}
