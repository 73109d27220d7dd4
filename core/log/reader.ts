// Reads W3C log files of any size, in any text encoding, also gzipped.
import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { AsfError, codeOf } from '../asf/error.js';
import { explainIoError } from '../io/errors.js';
import { decodeText, detectEncoding } from '../io/text.js';
import { LogParser, MAX_LINE_LENGTH } from './parser.js';
import type { LogRow } from './row.js';

export interface LogProblem {
  /** Counted from 1. */
  line: number;
  message: string;
}

export interface LogBatch {
  /** Their times are in UTC. */
  rows: LogRow[];
  /** The lines that were left out. */
  problems: LogProblem[];
  /** What had to be guessed. */
  warnings: string[];
  /** The columns so far that are not among the 52. */
  extraFields: string[];
  /** How much of the file has been read, from 0 to 1. */
  fraction: number;
}

export interface ReadLogOptions {
  /** The code page of a log that is not Unicode. */
  encoding?: string;
  /** How far ahead of UTC its times are, where the file does not say. */
  utcOffsetMinutes?: number;
  signal?: AbortSignal;
}

const CHUNK_BYTES = 128 * 1024;
/** A file that starts with this many bad lines and no good one is something else. */
const MAX_OPENING_PROBLEMS = 1000;

/** Turns the chunks of a log into rows. */
export class LogDecoder {
  private readonly parser: LogParser;
  private readonly warned = new Set<string>();
  private decoder?: ReturnType<typeof iconv.getDecoder> | 'utf-8';
  private codePage?: string;
  private pendingBytes: Buffer = Buffer.alloc(0);
  private pendingText = '';
  private line = 0;
  private hasRows = false;
  /** Problems are held back until a row shows that this is a log. */
  private held: LogProblem[] = [];

  constructor(private readonly options: ReadLogOptions = {}) {
    this.parser = new LogParser(options.utcOffsetMinutes);
    if (options.encoding !== undefined) decodeText(new Uint8Array(0), options.encoding);
  }

  /** @param chunk undefined at the end */
  push(chunk: Buffer | undefined): Omit<LogBatch, 'fraction'> {
    const [rows, warnings]: [LogRow[], string[]] = [[], []];
    const warn = (text: string | undefined): unknown =>
      text && !this.warned.has(text) && this.warned.add(text) && warnings.push(text);
    // A server that is still writing has filled the rest of its file with NULs.
    const text =
      this.pendingText +
      this.decode(chunk, warn)
        .replace(/[\0\uFEFF]+/g, '')
        .replaceAll('\x1a', '');
    const end = chunk ? text.replace(/\r{1,2}$/, '').length : text.length;
    const lines = text.slice(0, end).split(/\r{0,2}\n|\r/);
    this.pendingText = chunk ? lines.pop()!.slice(0, MAX_LINE_LENGTH + 1) + text.slice(end) : '';
    for (const line of lines) {
      this.line++;
      try {
        const row = this.parser.parse(line);
        if (row) rows.push(row);
      } catch (error) {
        if (!(error instanceof AsfError)) throw error;
        this.held.push({ line: this.line, message: error.message });
      }
      this.hasRows ||= rows.length > 0;
      if (!this.hasRows && this.held.length >= MAX_OPENING_PROBLEMS) break;
    }
    const [first] = this.held;
    if (!this.hasRows && first && (!chunk || this.held.length >= MAX_OPENING_PROBLEMS)) {
      throw new AsfError('invalid-log', `no line is a W3C log record; line ${first.line}: ${first.message}`);
    }
    if (this.parser.zoneUnknown)
      warn('its times are local, and it does not say where; they are taken as UTC unless an offset is given');
    return {
      rows,
      warnings,
      problems: this.hasRows ? this.held.splice(0) : [],
      extraFields: [...this.parser.extraFields],
    };
  }

  private decode(chunk: Buffer | undefined, warn: (text?: string) => unknown): string {
    if (!this.decoder && chunk) {
      const { encoding: named } = this.options;
      const { encoding } = detectEncoding(chunk);
      const wide = /^utf-(16|32)/.test(encoding) || named?.startsWith('utf-16');
      this.decoder = wide ? iconv.getDecoder(named ?? encoding) : 'utf-8';
      this.codePage = named;
    }
    if (this.decoder !== 'utf-8') return (chunk ? this.decoder?.write(chunk) : this.decoder?.end()) ?? '';
    // Only whole lines are decoded, so that no character is cut in two.
    const all = chunk ? Buffer.concat([this.pendingBytes, chunk]) : this.pendingBytes;
    const lineEnd = Math.max(all.lastIndexOf('\n'), all.lastIndexOf('\r')) + 1;
    const bytes = chunk && all.length - lineEnd < 4 * MAX_LINE_LENGTH ? all.subarray(0, lineEnd) : all;
    this.pendingBytes = all.subarray(bytes.length);
    if (this.options.encoding) return iconv.decode(bytes, this.options.encoding);
    if (isUtf8(bytes)) return bytes.toString();
    // Logs that were joined, or whose server was reconfigured, change their encoding part way.
    const lines = bytes
      .toString('latin1')
      .split(/(?<=[\r\n])/)
      .map((line) => Buffer.from(line, 'latin1'));
    if (!this.codePage) {
      const guess = detectEncoding(Buffer.concat(lines.filter((line) => !isUtf8(line))));
      this.codePage = guess.warning ? guess.encoding : 'windows-1252';
      warn(guess.warning);
    }
    return lines.map((line) => (isUtf8(line) ? line.toString() : iconv.decode(line, this.codePage!))).join('');
  }
}

/** Follows `#Fields` where there is one, and else the number of fields. Holds only one batch in memory. */
export async function* readLog(file: string, options: ReadLogOptions = {}): AsyncGenerator<LogBatch> {
  const decoder = new LogDecoder(options);
  try {
    const { size } = await fs.promises.stat(file);
    const raw = fs.createReadStream(file, { highWaterMark: CHUNK_BYTES, signal: options.signal });
    const unzipped = /\.gz$/i.test(file) ? raw.pipe(createGunzip({ chunkSize: CHUNK_BYTES })) : undefined;
    if (unzipped) raw.on('error', (error) => unzipped.destroy(error));
    try {
      for await (const chunk of unzipped ?? raw) {
        yield { ...decoder.push(chunk as Buffer), fraction: size > 0 ? Math.min(1, raw.bytesRead / size) : 0 };
      }
    } finally {
      raw.destroy();
    }
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw explainIoError(error);
    throw new AsfError('invalid-log', 'it is not gzipped, or is damaged or cut off', { cause: error });
  }
  yield { ...decoder.push(undefined), fraction: 1 };
}
