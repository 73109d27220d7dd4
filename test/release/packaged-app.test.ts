// Packs the app around a placeholder for Electron, and starts what landed in the archive against the stand-in.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { extractAll, listPackage } from '@electron/asar';
import { beforeAll, describe, expect, it } from 'vitest';
import { root } from '../../scripts/lib/project.js';
import { loadMain, openWindow } from '../electron/boot.js';
import { scratch, scratchFile } from '../support/files.js';

describe.runIf(process.platform === 'linux')('the packaged app', () => {
  let resources: string;
  let packed: string[];
  const binaries = (files: string[]) => files.filter((file) => file.endsWith('.node'));

  beforeAll(() => {
    const [electronDist, output] = [scratch(), scratch()];
    fs.chmodSync(scratchFile('electron', '#!/bin/sh\n', electronDist), 0o755);
    fs.mkdirSync(path.join(electronDist, 'resources'));
    const flags = ['--linux', '--dir', `-c.electronDist=${electronDist}`, `-c.directories.output=${output}`];
    execFileSync(process.execPath, ['node_modules/electron-builder/cli.js', ...flags], { cwd: root, stdio: 'pipe' });
    const unpacked = fs.readdirSync(output).find((name) => name.endsWith('-unpacked'))!;
    resources = path.join(output, unpacked, 'resources');
    packed = listPackage(path.join(resources, 'app.asar'), { isPack: false }).filter((name) => path.extname(name));
  }, 180_000);

  it('holds the page, main, preload and both workers, and nothing stray', () => {
    const programs = ['codec', 'main', 'network', 'preload'].map((name) => `/dist/electron/${name}.cjs`);
    expect(packed).toEqual(expect.arrayContaining([...programs, '/dist/renderer/index.html', '/assets/sample.wmv']));
    const wanted =
      /^\/(package\.json|assets\/(icon\.png|sample\.wmv)|dist\/(electron|renderer)\/|node_modules\/@seydx\/)/;
    expect(packed.filter((file) => !wanted.test(file) || /\.(map|ts|zip)$/.test(file))).toEqual([]);
  });

  it('has one native binary, outside the archive where the system can load it', () => {
    expect(binaries(packed)).toEqual([expect.stringContaining(`node-av-linux-${process.arch}/`)]);
    const beside = fs.readdirSync(path.join(resources, 'app.asar.unpacked'), { recursive: true, encoding: 'utf8' });
    expect(binaries(beside).map((file) => `/${file}`)).toEqual(binaries(packed));
  });

  it('carries the notices of what is bundled, and the licence of FFmpeg', () => {
    const notices = fs.readFileSync(path.join(resources, 'THIRD-PARTY-NOTICES.txt'), 'utf8');
    for (const name of ['react', 'zod', 'node-av', 'FFmpeg', 'GNU GENERAL PUBLIC LICENSE'])
      expect(notices).toContain(name);
  });

  it('starts from its own files alone, and loads the codecs', async () => {
    const appDir = scratch();
    extractAll(path.join(resources, 'app.asar'), appDir);
    const app = await openWindow(loadMain({ appDir }));
    try {
      expect((await app.window.fetch('')).status).toBe(200);
      expect(await app.api.call('codec/status/describe', undefined)).toMatchObject({
        ffmpeg: expect.stringMatching(/8\.1/),
      });
      expect(await app.api.call('network/status/describe', undefined)).toMatchObject({ threadId: expect.any(Number) });
    } finally {
      await app.quit();
    }
  });
});
