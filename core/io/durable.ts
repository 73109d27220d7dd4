// Small steps that the crash-safe writers share.
import fs from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import path from 'node:path';
import { codeOf } from '../asf/error.js';
import { loadCrypto } from './crypto.js';

/** A hidden file beside `file`, whose name stays within the 255 bytes that file systems allow. */
export function siblingPath(file: string, suffix: string): string {
  const name = path.basename(file);
  const stem = Buffer.byteLength(name) > 200 ? loadCrypto().createHash('sha256').update(name).digest('hex') : name;
  return path.join(path.dirname(file), `.${stem}.${suffix}`);
}

/** A write may stop short, as on a nearly full disk, so keep going until it is done or fails. */
export async function writeFully(handle: FileHandle, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

/** Makes the creation or renaming of `file` survive a power cut. */
export async function syncFolderOf(file: string): Promise<void> {
  let folder: FileHandle | undefined;
  try {
    folder = await fs.promises.open(path.dirname(file), 'r');
    await folder.sync();
  } catch (error) {
    // Windows and some network file systems cannot sync a folder.
    if (!['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'EBADF'].includes(codeOf(error) ?? '')) throw error;
  } finally {
    await folder?.close();
  }
}

/** For cleaning up after a failure, where a second error would hide the first. */
export async function removeQuietly(file: string): Promise<void> {
  await fs.promises.unlink(file).catch(() => undefined);
}
