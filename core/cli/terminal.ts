// How commands talk to people and programs.
import { messageOf } from '../asf/error.js';
import { explainIoError } from '../io/errors.js';

/** Text from a file must not move the cursor, recolour the terminal or forge a line. */
export function printable(text: string): string {
  const names: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => names[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function print(line = ''): void {
  process.stdout.write(`${printable(line)}\n`);
}

/** One line, or indented for a command that prints a single object. */
export function printJson(value: unknown, style: 'line' | 'indented' = 'indented'): void {
  process.stdout.write(`${JSON.stringify(value, undefined, style === 'indented' ? 2 : undefined)}\n`);
}

/** Prints rows with their columns aligned. */
export function printTable(rows: readonly (readonly string[])[], indent = '  '): void {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, printable(cell).length)));
  for (const row of rows) {
    const cells = row.map((cell, i) => (i === row.length - 1 ? cell : printable(cell).padEnd(widths[i]!)));
    print(`${indent}${cells.join('  ')}`.trimEnd());
  }
}

/** Shows one self-replacing line on a terminal, and nothing elsewhere. An empty text clears it. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${printable(text)}`);
}

export function warn(message: string, subject?: string): void {
  showProgress('');
  process.stderr.write(`${printable(`asfw: ${subject === undefined ? '' : `${subject}: `}${message}`)}\n`);
}

export function reportFailure(error: unknown, subject?: string): void {
  warn(messageOf(explainIoError(error)), subject);
  process.exitCode = 1;
}

/** Runs `work` on each file. A failure is reported with the file's name and does not stop the rest. */
export async function forEachFile(
  files: readonly string[],
  work: (file: string) => Promise<unknown> | void,
): Promise<void> {
  for (const file of files) {
    try {
      await work(file);
    } catch (error) {
      reportFailure(error, file);
    }
  }
}

/** Aborts on the first SIGINT or SIGTERM, so that long work can clean up; a second one ends the process. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort());
  return controller.signal;
}
