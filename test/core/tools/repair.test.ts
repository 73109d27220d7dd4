import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { ByteWriter } from '../../../core/asf/bytes.js';
import { readContents } from '../../../core/edit/contents.js';
import { missingFrom } from '../../../core/edit/lists.js';
import { openFile } from '../../../core/read/file.js';
import { checkFile, repairFile } from '../../../core/tools/public.js';
import { corpusFiles, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { buildFile, packetize } from '../../support/packets.js';
import { ffmpeg } from '../../support/programs.js';
import { buildShow, showSamples, showSpec } from '../../support/show.js';
import { buildTagged, UNKNOWN_GUID } from '../../support/tagged.js';
import { readBack } from '../write/samples.js';
import { damaged, finished, outPath, samplesOf, seededDamage, survivorsOf, type Damage } from './fixtures.js';

/** Set it higher for a long run. */
const ROUNDS = Number(process.env.ASFW_DAMAGE_ROUNDS ?? 1);

/** Returns the repaired file, having checked that it is sound and holds every untouched sample. */
async function expectSalvage(bytes: Uint8Array, damage: Damage, survivors: string[]) {
  const input = scratchFile('in.asf', damaged(bytes, damage));
  const { path: output, remaining } = await repairFile(input, `${input}.out`);
  const label = JSON.stringify(damage);
  expect
    .soft(
      remaining.filter(({ severity }) => severity === 'error'),
      label,
    )
    .toEqual([]);
  expect.soft(missingFrom(samplesOf(output), survivors, String), label).toEqual([]);
  fs.rmSync(input);
  return output;
}

describe('repair', () => {
  it('saves every untouched sample of a generated file', async () => {
    const bytes = await finished(buildShow(6));
    const survivors = survivorsOf(bytes);
    for (const damage of seededDamage(bytes, 1, 8 * ROUNDS)) await expectSalvage(bytes, damage, survivors(damage));
  });

  it('keeps the header’s contents and the objects that it does not know', async () => {
    const extra = new ByteWriter().guid(UNKNOWN_GUID).u64(29).bytes(Buffer.from('extra')).finish();
    const source = Buffer.concat([buildTagged(), extra]);
    const repaired = await finished(source);
    expect(readContents(readBack(repaired).header)).toEqual(readContents(readBack(source).header));
    for (const kept of ['kept in the header', 'kept in the extension', Buffer.from(extra)])
      expect(repaired.includes(kept)).toBe(true);
    expect((await checkFile(repaired)).findings).toEqual([]);
  });

  it('reports the time and the events that are lost', async () => {
    const bytes = await finished(buildShow(10));
    const hole = damaged(bytes, { kind: 'zeroed', at: 40_000, length: 20_000 });
    const { lost, durationMs } = await repairFile(scratchFile('in.wmv', hole.subarray(0, 110_000)), outPath());
    const [sound] = lost.filter(({ stream }) => stream === 1);
    expect(sound.toMs! - sound.fromMs!).toBeGreaterThan(600);
    expect(sound.toMs! - sound.fromMs!).toBeLessThan(1300);
    expect(lost).toContainEqual(expect.objectContaining({ kind: 'media', fromMs: durationMs, toMs: 10_000 }));
    expect(lost).toContainEqual(expect.objectContaining({ kind: 'event', message: 'the marker at 0:06.500: At 6500' }));
  });

  it('starts a capture that joined a broadcast late at 0', async () => {
    const late = showSamples(4).map((sample) => ({ ...sample, timeMs: sample.timeMs + 5_000_000 }));
    const capture = buildFile({ streams: showSpec().streams, capture: true }, packetize(late));
    const repaired = await finished(capture);
    expect(samplesOf(repaired)).toEqual(samplesOf(buildShow(4)));
    expect(readBack(repaired).layout).toMatchObject({ durationMs: 4000, broadcast: false });
  });

  it('never touches the original, and leaves nothing behind when it fails', async () => {
    const bytes = buildShow(2);
    const input = scratchFile('in.wmv', bytes);
    await expect(repairFile(input, input, { force: true })).rejects.toMatchObject({ code: 'output-is-input' });
    const empty = scratchFile(
      'empty.wmv',
      bytes.subarray(0, readBack(bytes).extent.packetsStart + 20),
      path.dirname(input),
    );
    await expect(repairFile(empty, `${input}.out`)).rejects.toMatchObject({ code: 'no-samples' });
    expect(fs.readFileSync(input).equals(bytes)).toBe(true);
    expect(fs.readdirSync(path.dirname(input)).sort()).toEqual(['empty.wmv', 'in.wmv']);
  });
});

describeWith(['corpus', 'ffmpeg'], 'repair of real files', () => {
  const whole = corpusFiles('asf').filter(({ path: file }) => {
    using opened = openFile(file);
    return opened.packetCount >= 9 && !opened.extent.truncated;
  });

  it.each(whole)('saves every untouched sample of $name', async ({ path: file, expected }) => {
    const bytes = new Uint8Array(fs.readFileSync(file));
    const { trailing } = readBack(bytes).extent;
    const survivors = survivorsOf(bytes);
    const withoutIndex: Damage[] = trailing
      .slice(0, 1)
      .map(({ offset }) => ({ kind: 'cut-off', at: offset, length: 0 }));
    const outputs = [];
    for (const damage of [...withoutIndex, ...seededDamage(bytes, expected.size, ROUNDS)]) {
      outputs.push(await expectSalvage(bytes, damage, survivors(damage)));
      if (outputs.length > 6) fs.rmSync(outputs.pop()!);
    }
    const maps = outputs.flatMap((_, i) => ['-map', `${i}:v?`, '-map', `${i}:a?`]);
    const listed = String(
      ffmpeg([
        ...outputs.flatMap((output) => ['-i', output]),
        ...maps,
        '-c',
        'copy',
        '-copyinkf',
        '-f',
        'framecrc',
        '-',
      ]),
    );
    expect(new Set(listed.match(/^\d+,/gm)).size).toBeGreaterThanOrEqual(outputs.length);
  });

  it.each(['mbr-video-bitrate-mutex.wmv', 'truncated-two-languages.wma'])(
    'makes %s play without an error',
    async (name) => {
      const { path: output, remaining } = await repairFile(
        corpusFiles('asf').find((each) => each.name === name)!.path,
        outPath(),
      );
      expect(remaining.filter(({ severity }) => severity !== 'note')).toEqual([]);
      expect(ffmpeg(['-xerror', '-i', output, '-vn', '-f', 's16le', '-']).length).toBeGreaterThan(20_000);
    },
  );
});
