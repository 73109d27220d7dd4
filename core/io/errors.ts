import { AsfError, codeOf } from '../asf/error.js';

const NO_PERMISSION = ['read-only', 'permission denied; check the permissions of the file and its folder'] as const;
const NO_SPACE = ['disk-full', 'the disk is full; free some space and try again'] as const;

const SYSTEM_ERRORS: Record<string, readonly [code: string, message: string]> = {
  ENOENT: ['not-found', 'no such file or folder; check the path'],
  ENOTDIR: ['not-found', 'part of the path is not a folder; check the path'],
  ELOOP: ['not-found', 'its symbolic links go round in a circle'],
  EISDIR: ['not-a-file', 'this is a folder; name a file'],
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  EROFS: ['read-only', 'the disk is read-only; work on a copy elsewhere'],
  ENOSPC: NO_SPACE,
  EDQUOT: NO_SPACE,
  EFBIG: ['disk-full', 'the file would be larger than this disk or a quota allows'],
  EBUSY: ['busy', 'another program is using the file; close it there and try again'],
  ENAMETOOLONG: ['invalid-path', 'the name is too long'],
  EIO: ['io', 'the disk reported an input/output error'],
};

/** Puts a file system error into plain words with a stable code. Other errors pass through. */
export function explainIoError(error: unknown): unknown {
  const known = SYSTEM_ERRORS[codeOf(error) ?? ''];
  return known ? new AsfError(known[0], known[1], { cause: error }) : error;
}

export async function explainingIoErrors<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw explainIoError(error);
  }
}
