// Appends records to a W3C log file, and rotates it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { AsfError } from '../asf/error.js';
import { explainIoError } from '../io/errors.js';
import { LOG_FIELDS } from './fields.js';
import { formatLogLine } from './line.js';
import { logTimestamp, logValue, type LogRecord } from './record.js';

export interface LogWriterOptions {
  /** The file is set aside when it would grow past this. The default is 64 MiB. */
  maxBytes?: number;
  /** Also set it aside at the first record of each day, in UTC. */
  daily?: boolean;
  /** How many files that were set aside are kept. By default none is ever deleted. */
  keep?: number;
  /** Names of columns behind the 52, such as `x-cache`. */
  extraFields?: readonly string[];
  /** A failed write loses those records, but does not stop the server that logs. */
  onError?(error: unknown): void;
}

const DEFAULT_MAX_BYTES = 64 * 2 ** 20;
const FLUSH_DELAY_MS = 20;
const FLUSH_LENGTH = 64 * 1024;

/** `access.log` is always the current file; earlier ones become `access.1.log`, `access.2.log` and so on. */
export class LogWriter implements Disposable {
  private descriptor?: number;
  private size = 0;
  private day = '';
  private hasRecords = false;
  private pending: string[] = [];
  private pendingLength = 0;
  private timer?: NodeJS.Timeout;
  private closed = false;

  /** Opens the file at once, so that a wrong path is known before anything is served. */
  constructor(
    readonly file: string,
    private readonly options: LogWriterOptions = {},
  ) {
    try {
      this.open();
    } catch (error) {
      this.closeFile();
      throw explainIoError(error);
    }
  }

  /** @param extra a value for each of `extraFields` */
  write(record: LogRecord, extra: readonly (string | number | undefined)[] = []): void {
    if (this.closed) return;
    const tail = this.options.extraFields?.map((_, i) => ` ${logValue(extra[i])}`).join('') ?? '';
    const line = `${formatLogLine(record)}${tail}\n`;
    this.pending.push(line);
    this.pendingLength += line.length;
    if (this.pendingLength >= FLUSH_LENGTH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), FLUSH_DELAY_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    const lines = this.pending;
    [this.timer, this.pending, this.pendingLength] = [undefined, [], 0];
    try {
      if (lines.length > 0) this.writeLines(lines);
    } catch (error) {
      // Opening it afresh ends any half-written line.
      this.closeFile();
      this.options.onError?.(explainIoError(error));
    }
  }

  close(): void {
    this.flush();
    this.closed = true;
    this.closeFile();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private writeLines(lines: string[]): void {
    const { maxBytes = DEFAULT_MAX_BYTES, daily } = this.options;
    if (this.descriptor === undefined) this.open();
    if (daily && this.hasRecords && this.day !== logTimestamp(new Date()).date) this.rotate();
    let batch = '';
    let size = this.size;
    for (const line of lines) {
      const length = Buffer.byteLength(line);
      if (this.hasRecords && size + length > maxBytes) {
        this.append(batch);
        this.rotate();
        [batch, size] = ['', this.size];
      }
      batch += line;
      size += length;
      this.hasRecords = true;
    }
    this.append(batch);
    this.day = logTimestamp(new Date()).date;
  }

  private open(): void {
    this.descriptor = fs.openSync(this.file, 'a+');
    const { size, mtime } = fs.fstatSync(this.descriptor);
    [this.size, this.hasRecords, this.day] = [size, size > 0, logTimestamp(mtime).date];
    const [head, last] = [Buffer.alloc(Math.min(size, 512)), Buffer.from('\n')];
    if (size > 0) {
      fs.readSync(this.descriptor, head, 0, head.length, 0);
      fs.readSync(this.descriptor, last, 0, 1, size - 1);
    }
    if (head.includes(0))
      throw new AsfError('not-a-log', 'this is not a UTF-8 log file; choose another name for the log');
    const { date, time } = logTimestamp(new Date());
    const directives = [
      '#Software: ASF Workbench',
      '#Version: 1.0',
      `#Date: ${date} ${time}`,
      '#TimeFormat: UTC',
      '#EncodingFormat: UTF-8',
      `#ServerName: ${logValue(os.hostname())}`,
      `#Fields: ${[...LOG_FIELDS, ...(this.options.extraFields ?? [])].join(' ')}`,
    ];
    this.append(`${last.includes('\n') ? '' : '\n'}${directives.join('\n')}\n`);
  }

  private append(text: string): void {
    if (this.descriptor !== undefined) fs.appendFileSync(this.descriptor, text);
    this.size += Buffer.byteLength(text);
  }

  private rotate(): void {
    // A terminal or pipe is never renamed.
    if (!fs.lstatSync(this.file).isFile()) return;
    const { dir, name, ext } = path.parse(path.resolve(this.file));
    const numbered = (number: number): string => path.join(dir, `${name}.${number}${ext}`);
    const earlier = fs
      .readdirSync(dir)
      .map((each) => ({ each, number: parseInt(each.slice(name.length + 1)) }))
      .filter(({ each, number }) => number > 0 && path.join(dir, each) === numbered(number))
      .map(({ number }) => number)
      .sort((a, b) => b - a);
    const newest = (earlier[0] ?? 0) + 1;
    this.closeFile();
    fs.renameSync(this.file, numbered(newest));
    for (const number of [newest, ...earlier].slice(this.options.keep ?? Infinity)) fs.rmSync(numbered(number));
    this.open();
  }

  private closeFile(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
