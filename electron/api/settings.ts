// settings.json: recent files, window state and the page's preferences. Its layout is in docs/formats.md.
import fs from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { codeOf } from '../../core/asf/error.js';
import { writeOutput } from '../../core/io/output.js';

const VERSION = 1;

// Loose, so that fields of a later release pass through unharmed.
const schema = z.looseObject({
  version: z.number().int().positive(),
  recent: z.array(z.string()).catch([]),
  window: z
    .object({ x: z.number(), y: z.number(), width: z.number(), height: z.number(), maximized: z.boolean() })
    .optional()
    .catch(undefined),
  preferences: z.record(z.string(), z.json()).catch({}),
});

export type Settings = z.infer<typeof schema>;

const fileIn = (dataDir: string): string => path.join(dataDir, 'settings.json');
let writing: Promise<unknown> = Promise.resolve();

function load(dataDir: string): { settings: Settings; unreadable?: boolean } {
  try {
    return { settings: schema.parse(JSON.parse(fs.readFileSync(fileIn(dataDir), 'utf8').replace(/^\uFEFF/, ''))) };
  } catch (error) {
    return { settings: { version: VERSION, recent: [], preferences: {} }, unreadable: codeOf(error) !== 'ENOENT' };
  }
}

export function readSettings(dataDir: string): Settings {
  return load(dataDir).settings;
}

/** A file that cannot be read is set aside, and one from a newer release is left as it is. */
export function updateSettings(dataDir: string, change: (settings: Settings) => Partial<Settings>): Promise<Settings> {
  const update = writing.then(async () => {
    const { settings, unreadable } = load(dataDir);
    const next = { ...settings, ...change(settings) };
    if (settings.version > VERSION) return next;
    fs.mkdirSync(dataDir, { recursive: true });
    if (unreadable) fs.renameSync(fileIn(dataDir), `${fileIn(dataDir)}.unreadable-${Date.now()}`);
    await writeOutput(fileIn(dataDir), `${JSON.stringify(next, undefined, 2)}\n`, { force: true });
    return next;
  });
  writing = update.catch(() => undefined);
  return update;
}

export async function settingsWritten(): Promise<void> {
  await writing;
}
