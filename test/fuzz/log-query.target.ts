import { checkQueryFields, parseLogQuery } from '../../core/log/query.js';
import { sampleRecord } from '../support/logs.js';

export default {
  seeds: () =>
    ['c-status:4xx,500 cache:miss -agent:"a b"*c', 'bytes>=1.5M date<2024-02 "free %41 text" path!=/a'].map((text) =>
      Buffer.from(text),
    ),
  run(bytes: Uint8Array) {
    const query = parseLogQuery(Buffer.from(bytes).toString());
    const found = query.terms.map(({ test }) => Object.values(sampleRecord(1)).some(test));
    checkQueryFields(query, []);
    return found;
  },
};
