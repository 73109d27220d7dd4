import fs from 'node:fs';
import { headerSize, parseHeader, serializeHeader } from '../../core/asf/header.js';
import { fitHeader } from '../../core/asf/padding.js';
import { setAttribute } from '../../core/edit/attributes.js';
import { writeContents } from '../../core/edit/contents.js';
import { readFileState } from '../../core/edit/file-state.js';
import { describeFile } from '../../core/edit/info.js';
import { structureOf } from '../../core/edit/structure.js';
import { scratchFile } from '../support/files.js';
import { buildShow } from '../support/show.js';
import { buildTagged } from '../support/tagged.js';

const file = scratchFile('mutated.wmv', '');

export default {
  seeds: () => [buildTagged({ seconds: 1, padding: 40 }), buildShow(1, { capture: true })],
  run(bytes: Uint8Array) {
    fs.writeFileSync(file, bytes);
    const state = readFileState(file);
    if (Buffer.compare(serializeHeader(state.header), state.headerBytes)) throw new Error('written back differently');
    JSON.stringify(describeFile(state));
    structureOf(state);
    const { attributes, markers, scripts } = state.contents;
    const edited = writeContents(state.header, {
      attributes: setAttribute(attributes, 'Title', ['edited']),
      markers: [...markers, { timeMs: 0, name: 'new' }],
      scripts: [...scripts, { timeMs: 0, type: 'TEXT', argument: 'new' }],
    });
    parseHeader(serializeHeader(fitHeader(edited, headerSize(state.header)) ?? edited));
  },
};
