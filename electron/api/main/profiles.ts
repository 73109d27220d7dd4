// The user's profiles: .prx files in the data folder, and any others that they open.
import fs from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { AsfError, messageOf } from '../../../core/asf/error.js';
import { explainingIoErrors, explainIoError } from '../../../core/io/errors.js';
import { readProfile, saveProfile } from '../../../core/profile/load.js';
import type { Profile } from '../../../core/profile/model.js';
import { absolutePath, call } from '../define.js';
import { profileSchema } from '../profile-schema.js';

export interface StoredProfile {
  path: string;
  /** In the data folder. */
  own: boolean;
  profile?: Profile;
  error?: string;
  warning?: string;
}

const folderIn = (dataDir: string): string => path.join(dataDir, 'profiles');

function read(file: string, dataDir: string): StoredProfile {
  const stored: StoredProfile = { path: file, own: path.dirname(file) === folderIn(dataDir) };
  try {
    const profile = readProfile(file, (message) => (stored.warning = message));
    return { ...stored, profile };
  } catch (error) {
    return { ...stored, error: messageOf(explainIoError(error)) };
  }
}

function freeName(dataDir: string, name: string): string {
  fs.mkdirSync(folderIn(dataDir), { recursive: true });
  const plain = name
    .replace(/[^\p{L}\p{N}()+,-]+/gu, ' ')
    .slice(0, 60)
    .trim();
  // Windows keeps some names for devices.
  const stem = /^(con|prn|aux|nul|com\d|lpt\d|)$/i.test(plain) ? `Profile ${plain}`.trim() : plain;
  for (let count = 1; ; count++) {
    const file = path.join(folderIn(dataDir), `${stem}${count > 1 ? ` ${count}` : ''}.prx`);
    if (!fs.existsSync(file)) return file;
  }
}

export default {
  /** The data folder's profiles, and those of these files that still exist. */
  list: call(z.array(absolutePath).max(1000), (opened, { dataDir }) => {
    const names = fs.existsSync(folderIn(dataDir)) ? fs.readdirSync(folderIn(dataDir)) : [];
    const own = names.filter((name) => /\.prx$/i.test(name)).map((name) => path.join(folderIn(dataDir), name));
    return [...new Set([...own, ...opened.filter((file) => fs.existsSync(file))])].map((file) => read(file, dataDir));
  }),

  read: call(absolutePath, (file, { dataDir }) => read(file, dataDir)),

  /** Without a path it goes into the data folder. `replacing` is the text that the file must still have. */
  save: call(
    z.object({ profile: profileSchema, path: absolutePath.optional(), replacing: z.string().optional() }),
    ({ profile, path: given, replacing }, { dataDir }) =>
      explainingIoErrors(async () => {
        const file = given ?? freeName(dataDir, profile.name);
        if (replacing !== undefined && fs.existsSync(file) && read(file, dataDir).profile?.source !== replacing) {
          throw new AsfError('changed-on-disk', `another program has changed ${file}; save under another name`);
        }
        await saveProfile(profile, file, { force: given !== undefined });
        return read(file, dataDir);
      }),
  ),

  /** Only from the data folder. */
  remove: call(absolutePath, (file, { dataDir }) =>
    explainingIoErrors(() => fs.promises.rm(path.join(folderIn(dataDir), path.basename(file)), { force: true })),
  ),
};
