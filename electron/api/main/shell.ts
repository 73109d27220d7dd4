// The app around the features: settings, the desktop, and the folders that the page's own chooser shows.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import { AsfError } from '../../../core/asf/error.js';
import { writeOutput } from '../../../core/io/output.js';
import { version } from '../../../package.json';
import { absolutePath, bytes, call, noInput, onShutdown, stream } from '../define.js';
import { readSettings, settingsWritten, updateSettings } from '../settings.js';
import { shellEvents } from '../shell-events.js';

const MAX_RECENT = 10;
const label = z.string().max(200);

onShutdown(settingsWritten);

export default {
  start: call(noInput, (_, { dataDir, desktop }) => {
    const { recent, preferences } = readSettings(dataDir);
    return { version, recent, preferences, isDesktop: desktop !== undefined, home: os.homedir(), separator: path.sep };
  }),

  events: stream(noInput, (_, { signal }) => shellEvents(signal)),

  setPreference: call(z.object({ key: label, value: z.json() }), async ({ key, value }, { dataDir }) => {
    await updateSettings(dataDir, ({ preferences }) => ({ preferences: { ...preferences, [key]: value } }));
  }),

  addRecent: call(z.array(absolutePath).max(MAX_RECENT), async (paths, { dataDir, desktop }) => {
    for (const each of paths) desktop?.addRecentDocument(each);
    const settings = await updateSettings(dataDir, ({ recent }) => ({
      recent: [...new Set([...paths, ...recent])].slice(0, MAX_RECENT),
    }));
    return settings.recent;
  }),

  setMenu: call(
    z.object({
      commands: z
        .array(
          z.object({
            id: label,
            label,
            menu: label,
            group: label.optional(),
            keys: label.optional(),
            enabled: z.boolean(),
          }),
        )
        .max(500),
      recent: z.array(absolutePath).max(MAX_RECENT),
    }),
    ({ commands, recent }, { desktop }) => desktop?.setMenu(commands, recent),
  ),

  choose: call(
    z.object({
      kind: z.enum(['file', 'files', 'folder', 'save']),
      title: label,
      defaultPath: absolutePath.optional(),
      extensions: z.array(label).max(100).optional(),
    }),
    async (options, { desktop }) => (await desktop?.choose(options)) ?? [],
  ),

  showInFolder: call(absolutePath, (file, { desktop }) => desktop?.showInFolder(file)),

  openExternal: call(z.url({ protocol: /^https?$/ }), (url, { desktop }) => desktop?.openExternal(new URL(url).href)),

  kindOf: call(absolutePath, async (file) => {
    const stats = await fs.promises.stat(file).catch(() => undefined);
    return stats && (stats.isDirectory() ? ('folder' as const) : ('file' as const));
  }),

  listFolder: call(absolutePath, async (given) => {
    const folder = path.resolve(given);
    const entries = (await fs.promises.readdir(folder, { withFileTypes: true })).filter(
      ({ name }) => !name.startsWith('.'),
    );
    const described = entries.map(async (entry) => {
      const target = entry.isSymbolicLink()
        ? await fs.promises.stat(path.join(folder, entry.name)).catch(() => entry)
        : entry;
      return { name: entry.name, isFolder: target.isDirectory() };
    });
    return { folder, parent: path.dirname(folder), entries: await Promise.all(described) };
  }),

  /** For a path that the user has chosen, and agreed to replace. */
  writeFile: call(
    z.object({ path: absolutePath, data: z.union([z.string(), bytes]) }),
    async ({ path: file, data }) => {
      if (/\.(asf|wma|wmv|dvr-ms)$/i.test(file))
        throw new AsfError('exists', 'an export cannot take the name of a media file');
      await writeOutput(file, data, { force: true });
    },
  ),
};
