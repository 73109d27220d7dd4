import { messageOf } from '../../core/asf/error.js';
import { parseHeader } from '../../core/asf/header.js';
import { generalJsonLine, jsonLine } from '../../core/edit/scan-json.js';
import { buildTagged } from '../support/tagged.js';

export default {
  seeds: () => [buildTagged({ seconds: 0, padding: 0 })],
  run(bytes: Uint8Array) {
    const header = parseHeader(bytes);
    const [fast, general] = [jsonLine, generalJsonLine].map((line) => {
      try {
        return line('a.wma', header).toString();
      } catch (error) {
        return messageOf(error);
      }
    });
    if (fast !== general) throw new Error(`the fast way gave ${fast} and the general way ${general}`);
  },
};
