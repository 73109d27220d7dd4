import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { journalPath, replacementPath } from '../../../core/io/journal.js';
import { AsfEditor, readInfo } from '../../../core/index.js';
import { scratch, scratchFile } from '../../support/files.js';
import { asfwPath } from '../../support/programs.js';
import { buildTagged } from '../../support/tagged.js';
import { FAULTS, watchSteps } from './faults.js';

const original = buildTagged();
const TITLES = { 'in-place': 'Short, but moving all that follows it', rewritten: 'long '.repeat(2000) };
const isPosix = process.platform !== 'win32';

afterEach(() => void vi.restoreAllMocks());

async function pendingEdit(method: string, file = scratchFile('a.wmv', original)) {
  return { file, editor: (await AsfEditor.open(file)).setAttribute('Title', TITLES[method]) };
}

const siblings = (file: string) => fs.readdirSync(path.dirname(file)).sort();
const titleOf = async (file: string) => (await readInfo(file)).attributes.find(({ name }) => name === 'Title')!.value;

/** A journal whose owner never named itself counts as busy for a moment. */
function ageJournal(file: string) {
  if (fs.existsSync(journalPath(file))) fs.utimesSync(journalPath(file), 1, 1);
}

async function tornFile() {
  const clean = await pendingEdit('in-place');
  const steps = watchSteps();
  await clean.editor.save();
  vi.restoreAllMocks();
  const { file, editor } = await pendingEdit('in-place');
  watchSteps({ kind: 'torn-crash', at: steps.indexOf('write a.wmv') });
  await editor.save().catch(() => undefined);
  vi.restoreAllMocks();
  expect([original, fs.readFileSync(clean.file)].some((whole) => whole.equals(fs.readFileSync(file)))).toBe(false);
  return file;
}

describe.each(Object.keys(TITLES))('a save %s', (method) => {
  async function cleanSave() {
    const { file, editor } = await pendingEdit(method);
    const steps = watchSteps();
    expect(await editor.save()).toBe(method);
    vi.restoreAllMocks();
    return { steps, saved: fs.readFileSync(file) };
  }

  it('makes each step durable before the next depends on it', async () => {
    const order = {
      'in-place': [
        'sync .a.wmv.asfw-journal',
        'sync folder',
        'write a.wmv',
        'datasync a.wmv',
        'unlink .a.wmv.asfw-journal',
      ],
      rewritten: ['sync .a.wmv.asfw-new', 'rename .a.wmv.asfw-new', 'sync folder'],
    }[method]!;
    expect((await cleanSave()).steps.filter((step) => order.includes(step))).toEqual(order);
  });

  it.each(FAULTS)('leaves the old file or the new one after a fault (%s) at every step', async (kind) => {
    const { steps, saved } = await cleanSave();
    const outcomes = new Set<string>();
    for (const [at, step] of steps.entries()) {
      const { file, editor } = await pendingEdit(method);
      watchSteps({ kind, at });
      const error = await editor.save().then(
        () => undefined,
        (failure) => failure,
      );
      vi.restoreAllMocks();
      if (error) expect(error.code, step).toBe('disk-full');
      if (kind.endsWith('crash')) {
        ageJournal(file);
        await readInfo(file);
      }
      const now = fs.readFileSync(file);
      const outcome = now.equals(saved) ? 'new' : now.equals(original) ? 'old' : 'damaged';
      outcomes.add(outcome);
      if (!error) expect(outcome, step).toBe('new');
      if (error && !kind.endsWith('crash')) {
        expect([outcome, siblings(file)], step).toEqual(['old', ['a.wmv']]);
        await editor.save();
        expect(fs.readFileSync(file).equals(saved), `saving again after ${step}`).toBe(true);
      }
      await readInfo(file);
      expect(siblings(file), step).toEqual(['a.wmv']);
    }
    expect([...outcomes].sort()).toEqual(['new', 'old']);
  });

  it('can be repeated without reopening', async () => {
    const { file, editor } = await pendingEdit(method);
    expect([await editor.save(), await editor.save()]).toEqual([method, 'unchanged']);
    expect(await editor.setAttribute('Title', `${TITLES[method]}again`).save()).toBe('in-place');
    expect(await titleOf(file)).toMatch(/again$/);
    expect(Number(fs.readFileSync(file).readBigUInt64LE(70))).toBe(method === 'rewritten' ? fs.statSync(file).size : 0);
  });

  it('is refused when another program has changed the file, even keeping its size and time', async () => {
    const file = scratchFile('a.wmv', original);
    fs.utimesSync(file, 5, 5);
    const { editor } = await pendingEdit(method, file);
    const theirs = Buffer.from(original.toString('latin1').replace('F\0i\0r\0s\0t', 'O\0t\0h\0e\0r'), 'latin1');
    fs.writeFileSync(file, theirs);
    fs.utimesSync(file, 5, 5);
    await expect(editor.save()).rejects.toMatchObject({ code: 'changed' });
    expect([fs.readFileSync(file).equals(theirs), siblings(file)]).toEqual([true, ['a.wmv']]);
  });

  it('is refused when another program appends while it runs', async () => {
    const { file, editor } = await pendingEdit(method);
    watchSteps(undefined, (step) => /^sync \./.test(step) && fs.appendFileSync(file, 'more'));
    await expect(editor.save()).rejects.toMatchObject({ code: 'changed' });
    expect(fs.readFileSync(file).equals(Buffer.concat([original, Buffer.from('more')]))).toBe(true);
  });

  it('lets only one of two simultaneous savers win', async () => {
    const { file, editor } = await pendingEdit(method);
    const other = (await AsfEditor.open(file)).setAttribute('Title', `${TITLES[method]}other`);
    const results = await Promise.allSettled([editor.save(), other.save()]);
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await titleOf(file)).toBe(TITLES[method] + (results[0].status === 'fulfilled' ? '' : 'other'));
  });

  it.runIf(isPosix)('keeps permissions and symbolic links', async () => {
    const file = scratchFile('a.wmv', original);
    const link = path.join(scratch(), 'link.wmv');
    fs.chmodSync(file, 0o640);
    fs.symlinkSync(file, link);
    await (await pendingEdit(method, link)).editor.save();
    expect([fs.readlinkSync(link), fs.statSync(file).mode & 0o777, await titleOf(file)]).toEqual([
      file,
      0o640,
      TITLES[method],
    ]);
  });

  it('refuses a read-only file', async () => {
    const { file, editor } = await pendingEdit(method);
    fs.chmodSync(path.dirname(file), 0o777);
    fs.chmodSync(file, 0o444);
    // Root may write to anything.
    const isRoot = process.geteuid?.() === 0;
    if (isRoot) process.seteuid!('nobody');
    const saving = editor.save().finally(() => isRoot && process.seteuid!(0));
    await expect(saving).rejects.toMatchObject({ code: 'read-only' });
    expect([fs.readFileSync(file).equals(original), siblings(file)]).toEqual([true, ['a.wmv']]);
  });
});

describe('hard links', () => {
  async function linked(method: string) {
    const pending = await pendingEdit(method);
    fs.linkSync(pending.file, `${pending.file}.twin`);
    return { ...pending, twin: `${pending.file}.twin` };
  }

  it('all see a save in place', async () => {
    const { editor, twin } = await linked('in-place');
    await editor.save();
    expect(await titleOf(twin)).toBe(TITLES['in-place']);
  });

  it('are broken by a rewrite only on request', async () => {
    const { file, editor, twin } = await linked('rewritten');
    await expect(editor.save()).rejects.toMatchObject({ code: 'hard-linked' });
    await editor.save({ breakLinks: true });
    expect([await titleOf(file), fs.readFileSync(twin).equals(original)]).toEqual([TITLES.rewritten, true]);
  });
});

describe('recovery', () => {
  it('restores a torn header and says so', async () => {
    const file = await tornFile();
    expect((await readInfo(file)).warnings[0]).toMatch(/interrupted.*restored/);
    expect(fs.readFileSync(file).equals(original)).toBe(true);
  });

  it('leaves a file alone that another program has written since, and keeps the journal', async () => {
    const file = await tornFile();
    const theirs = buildTagged({ padding: 0 });
    fs.writeFileSync(file, theirs);
    expect((await readInfo(file)).warnings[0]).toMatch(/another program/);
    expect([fs.readFileSync(file).equals(theirs), siblings(file)]).toEqual([
      true,
      ['.a.wmv.asfw-journal.kept', 'a.wmv'],
    ]);
  });

  it('does not touch the journal of a newer release', async () => {
    const file = scratchFile('a.wmv', original);
    fs.writeFileSync(journalPath(file), '{"format":"asfw-journal","version":2}\n');
    await expect(readInfo(file)).rejects.toMatchObject({ code: 'newer-format' });
    expect(siblings(file)).toHaveLength(2);
  });

  it('follows a real kill in the middle of a rewrite', async () => {
    const file = scratchFile('a.wmv', original);
    const size = 2 ** 30;
    fs.truncateSync(file, size);
    const saver = spawn(process.execPath, [asfwPath, 'tag', file, '--set', `Title=${TITLES.rewritten}`]);
    const exited = once(saver, 'exit');
    await vi.waitUntil(() => fs.existsSync(replacementPath(file)), { timeout: 60_000, interval: 1 });
    saver.kill('SIGKILL');
    await exited;
    expect([await titleOf(file), fs.statSync(file).size, siblings(file)]).toEqual(['Überfahrt', size, ['a.wmv']]);
  });
});
