// The one place where the bytes of a user's text file become text.
import chardet from 'chardet';
import iconv from 'iconv-lite';
import { AsfError } from '../asf/error.js';
import { FileSource } from './source.js';

export const MAX_TEXT_FILE_SIZE = 128 * 1024 * 1024;

export interface DecodedText {
  /** Without byte-order mark or closing NULs, and with every line ending as `\n`. */
  text: string;
  encoding: string;
  /** Set when the file does not say which code page it uses; tell the user. */
  warning?: string;
}

const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

/** Every format we read has ASCII digits and punctuation, which in UTF-16 put zeros on one side. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  let [little, big] = [0, 0];
  for (let i = 0; i + 1 < sample.length; i += 2) {
    if (sample[i] !== 0 && sample[i + 1] === 0) little++;
    if (sample[i] === 0 && sample[i + 1] !== 0) big++;
  }
  if (Math.max(little, big) < Math.max(2, sample.length / 16)) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

function isUtf8(bytes: Buffer): boolean {
  try {
    // `stream` forgives a character that a sample cuts in two.
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: bytes.length >= 1 << 16 });
    return true;
  } catch {
    return false;
  }
}

function declaredEncoding(sample: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)/i.exec(sample.toString('latin1'))?.[1]?.toLowerCase();
  if (!name || name.startsWith('utf') || !iconv.encodingExists(name)) return undefined;
  // Windows programs say ISO-8859-1 and write their own superset of it.
  return /^(iso-8859-1|latin1|us-ascii)$/.test(name) ? 'windows-1252' : name;
}

function guessCodePage(bytes: Buffer): string {
  const lines = bytes.toString('latin1', 0, 1 << 20).split('\n');
  const words = lines.filter((line) => /[\x80-\xff]/.test(line)).join('\n');
  // Accents stand alone among ASCII letters; other scripts come in runs, and only those suit statistics.
  const inRuns = words.match(/[\x80-\xff]{3,}/g)?.join('').length ?? 0;
  if (inRuns * 3 < words.replace(/[^\x80-\xff]/g, '').length) return 'windows-1252';
  const plausible = /^(windows-125[1356]|shift_jis|gb18030|euc-kr|euc-jp|big5|koi8-r)$/;
  const candidates = chardet.analyse(Buffer.from(words, 'latin1')).map((match) => match.name.toLowerCase());
  const clean = (name: string): boolean => !iconv.decode(Buffer.from(words, 'latin1'), name).includes('\uFFFD');
  return candidates.find((name) => plausible.test(name) && clean(name)) ?? 'windows-1252';
}

/** Works on a file's opening too, for callers that decode the rest as a stream. */
export function detectEncoding(bytes: Uint8Array): Omit<DecodedText, 'text'> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const sample = buffer.subarray(0, 4096);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, i) => sample[i] === byte))?.[0];
  const known = marked ?? unmarkedUtf16(sample) ?? (isUtf8(buffer) ? 'utf-8' : declaredEncoding(sample));
  if (known) return { encoding: known };
  const encoding = guessCodePage(buffer);
  return {
    encoding,
    warning: `the text is not Unicode and was read as ${encoding}; if letters look wrong, name its encoding`,
  };
}

export function decodeText(bytes: Uint8Array, encoding?: string): DecodedText {
  if (encoding !== undefined && !iconv.encodingExists(encoding)) {
    throw new AsfError('unknown-encoding', `"${encoding}" is not an encoding; try utf-8, utf-16le or windows-1251`);
  }
  const detected = encoding === undefined ? detectEncoding(bytes) : { encoding };
  const decoded = iconv.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), detected.encoding);
  let end = decoded.length;
  // Windows tools close text with a NUL, and DOS ones with Ctrl-Z.
  while (end > 0 && '\0\x1a'.includes(decoded[end - 1]!)) end--;
  const text = decoded
    .slice(0, end)
    .replace(/(^|\n)\uFEFF+/g, '$1')
    .replace(/\r\r?\n?/g, (breaks) => (breaks === '\r\r' ? '\n\n' : '\n'));
  if (text.includes('\0')) throw new AsfError('not-text', 'this is not a text file; save it as plain text or CSV');
  return { ...detected, text };
}

export function readTextFile(path: string, encoding?: string): DecodedText {
  using source = new FileSource(path);
  if (source.size > MAX_TEXT_FILE_SIZE) {
    throw new AsfError(
      'too-large',
      `a text file may have up to ${MAX_TEXT_FILE_SIZE / 2 ** 20} MiB, and this is larger`,
    );
  }
  return decodeText(source.read(0, source.size), encoding);
}
