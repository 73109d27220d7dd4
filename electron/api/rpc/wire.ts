// Messages as bytes, for the WebSocket: a length, JSON, then the byte arrays that the JSON refers to.
// JSON, unlike the UTF-8 of binary formats, keeps the unpaired surrogates that real tags contain.

type Packed = null | boolean | number | string | Packed[] | { [key: string]: Packed };

/** An array is `['list', ...items]`, and so cannot be mistaken for one of the other tagged values. */
export function encodeMessage(message: unknown): Uint8Array<ArrayBuffer> {
  const attachments = new Map<Uint8Array, number>();
  let attachedLength = 0;
  const pack = (value: unknown): Packed => {
    if (value === undefined) return ['undefined'];
    if (typeof value === 'bigint') return ['bigint', String(value)];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', String(value)];
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (Array.isArray(value)) return ['list', ...value.map(pack)];
    if (value instanceof Uint8Array) {
      if (!attachments.has(value)) {
        attachments.set(value, attachedLength);
        attachedLength += value.length;
      }
      return ['bytes', attachments.get(value)!, value.length];
    }
    if (Object.prototype.toString.call(value) !== '[object Object]') {
      throw new TypeError(`a message cannot hold ${Object.prototype.toString.call(value)}`);
    }
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, pack(each)]));
  };
  const json = new TextEncoder().encode(JSON.stringify(pack(message)));
  const bytes = new Uint8Array(4 + json.length + attachedLength);
  new DataView(bytes.buffer).setUint32(0, json.length, true);
  bytes.set(json, 4);
  for (const [attachment, offset] of attachments) bytes.set(attachment, 4 + json.length + offset);
  return bytes;
}

export function decodeMessage(bytes: Uint8Array): unknown {
  const jsonEnd = 4 + new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
  const attachments = new Map<string, Uint8Array>();
  let copied = 0;
  const unpack = (value: Packed): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!Array.isArray(value))
      return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unpack(each)]));
    const [tag, first, second] = value;
    if (tag === 'list') return value.slice(1).map(unpack);
    if (tag === 'bigint') return BigInt(String(first));
    if (tag === 'number') return Number(first);
    if (tag !== 'bytes') return undefined;
    const [start, key] = [jsonEnd + Number(first), `${Number(first)}+${Number(second)}`];
    if (!attachments.has(key)) {
      const view = bytes.subarray(start, start + Number(second));
      if ((copied += view.length) > bytes.length) throw new RangeError('a message refers to more bytes than it holds');
      attachments.set(key, new Uint8Array(view));
    }
    return attachments.get(key);
  };
  return unpack(JSON.parse(new TextDecoder().decode(bytes.subarray(4, jsonEnd))) as Packed);
}
