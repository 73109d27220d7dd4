import fs from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { NO_BYTES } from '../asf/bytes.js';
import { AsfError, codeOf } from '../asf/error.js';
import { writeFully } from '../io/durable.js';
import { explainingIoErrors } from '../io/errors.js';
import { rewriteFile } from '../io/replace.js';
import { stampOf } from '../io/source.js';
import type { WriterSink } from './sink.js';

/**
 * Writes straight to `path`. Until the end the file is laid out as a live capture, so whatever stops the
 * writer, every packet that reached the disk plays.
 */
export function fileSink(path: string, { force }: { force?: boolean } = {}): WriterSink {
  let handle: FileHandle | undefined;
  let firstHeader = NO_BYTES;
  let position = 0;
  const append = async (bytes: Uint8Array): Promise<void> => {
    await writeFully(handle!, bytes, position);
    position += bytes.length;
  };
  return {
    kind: 'file',
    begin: (headerBytes) =>
      explainingIoErrors(async () => {
        handle = await fs.promises.open(path, force ? 'w' : 'wx').catch((error: unknown) => {
          if (codeOf(error) !== 'EEXIST') throw error;
          throw new AsfError('exists', `${path} already exists; choose another name or allow replacing it`);
        });
        await append((firstHeader = headerBytes));
      }),
    write: (run) => explainingIoErrors(() => append(run.bytes)),
    end: (ending) =>
      explainingIoErrors(async () => {
        const fits = ending?.headerBytes.length === firstHeader.length;
        // The header goes first: behind a header without sizes, an index would be taken for packets.
        if (fits) await writeFully(handle!, ending.headerBytes, 0);
        if (fits) await append(ending.indexBytes);
        const stamp = stampOf(await handle!.stat());
        await handle!.close();
        if (!ending || fits) return;
        const parts = [ending.headerBytes, { start: firstHeader.length, end: position }, ending.indexBytes];
        await rewriteFile({ path, stamp, headerBytes: firstHeader }, parts);
      }),
    abort: () => handle?.close(),
  };
}
