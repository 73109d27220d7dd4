import fs from 'node:fs';
import { checkFile, cutFile, joinFiles, planConvert, repairFile } from '../../core/tools/public.js';
import { scratchFile } from '../support/files.js';
import { buildShow } from '../support/show.js';
import { buildTagged } from '../support/tagged.js';

const input = scratchFile('mutated.wmv', '');
const output = `${input}.out`;
const options = { force: true };

export default {
  async seeds() {
    fs.writeFileSync(input, buildTagged({ seconds: 1, padding: 40 }));
    await repairFile(input, output, options);
    return [fs.readFileSync(output), buildShow(1, { capture: true })];
  },
  async run(bytes: Uint8Array) {
    fs.writeFileSync(input, bytes);
    const { findings } = await checkFile(bytes, { hashes: true });
    const { remaining } = await repairFile(input, output, options);
    const fault = remaining.find(({ severity }) => severity === 'error');
    if (fault) throw new Error(`the repaired file is damaged: ${fault.message} (the input: ${findings[0]?.message})`);
    // One of the others, chosen by the input, keeps a run short.
    const others = [
      () => cutFile(input, output, { ...options, fromMs: 300, drop: ['script'] }),
      () => joinFiles([input, input], output, options),
      () => planConvert(input, 'wav'),
    ];
    await others[bytes.reduce((sum, byte) => sum + byte, 0) % others.length]();
  },
};
