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

/** In bytes read as Latin-1: a UTF-8 sequence, or else one byte outside ASCII. */
const SEQUENCE_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** As when a line from an older program is pasted into a UTF-8 file. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const found = bytes.toString('latin1', 0, 1 << 20).match(SEQUENCE_OR_STRAY) ?? [];
  return found.filter((each) => each.length === 1).length * 3 <= found.length;
}

function decodeMixed(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(SEQUENCE_OR_STRAY, (each) =>
      iconv.decode(Buffer.from(each, 'latin1'), each.length === 1 ? 'windows-1252' : 'utf-8'),
    );
}

function declaredEncoding(sample: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)/i.exec(sample.toString('latin1'))?.[1]?.toLowerCase();
  if (!name || name.startsWith('utf') || !iconv.encodingExists(name)) return undefined;
  // Windows programs say ISO-8859-1 and write their own superset of it.
  return /^(iso-8859-1|latin1|us-ascii)$/.test(name) ? 'windows-1252' : name;
}

/** Statistics mislead on a few words, so a guess must also give letters typical of its code page. */
const CODE_PAGES = new Map([
  ['shift_jis', /[ぁ-ヶ]|[一-龯]{4}/],
  ['windows-1251', /[а-я]{2}|[А-Я]{3}/],
  ['gb18030', /\p{sc=Han}/u],
  ['big5', /\p{sc=Han}/u],
  ['euc-kr', /[가-힣]{2}/],
  ['euc-jp', /[ぁ-ヶ]/],
  ['koi8-r', /[а-я]{2}/],
  ['windows-1253', /[α-ω]{2}/],
  ['windows-1255', /\p{sc=Hebrew}{2}/u],
  ['windows-1256', /\p{sc=Arabic}{2}/u],
]);
/** Undefined bytes, box drawing, and a capital inside a word. */
const WRONG_CODE_PAGE = /[\uFFFD\u2500-\u259f]|[а-яα-ω][А-ЯΑ-Ω]/;

function mostlyCommonHanzi(latin1: string): boolean {
  const pairs = latin1.match(/[\x81-\xfe][@-\xfe]/g) ?? [];
  return pairs.filter((pair) => pair >= '\xd8').length * 4 < pairs.length;
}

function guessCodePage(bytes: Buffer): string {
  const lines = bytes.toString('latin1', 0, 1 << 20).split('\n');
  const words = lines.filter((line) => /[\x80-\xff]/.test(line)).join('\n');
  // Accents stand alone among ASCII letters; other scripts come in runs, and only those suit statistics.
  const inRuns = words.match(/[\x80-\xff]{3,}/g)?.join('').length ?? 0;
  if (inRuns * 3 < words.replace(/[^\x80-\xff]/g, '').length) return 'windows-1252';
  const sample = Buffer.from(words, 'latin1');
  const fits = (name: string): boolean => {
    const decoded = CODE_PAGES.has(name) ? iconv.decode(sample, name) : '\uFFFD';
    // Four in ten Big5 characters end in an ASCII byte, and no GB2312 character does.
    if (name === 'big5' && !/(^|[^\x80-\xff])([\x80-\xff]{2})*[\x80-\xff][@-~]/.test(words)) return false;
    // Small Cyrillic and Greek letters pair up into the rarest Chinese characters.
    if (name === 'gb18030' && !mostlyCommonHanzi(words)) return false;
    return !WRONG_CODE_PAGE.test(decoded) && CODE_PAGES.get(name)!.test(decoded);
  };
  const ranked = chardet.analyse(sample).map((match) => match.name.toLowerCase());
  return [...ranked, ...CODE_PAGES.keys()].find(fits) ?? 'windows-1252';
}

const MIXED = { encoding: 'utf-8', warning: 'some bytes of the text are not UTF-8; check its letters' };

/** Works on a file's opening too, for callers that decode the rest as a stream. */
export function detectEncoding(bytes: Uint8Array): Omit<DecodedText, 'text'> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const sample = buffer.subarray(0, 4096);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, i) => sample[i] === byte))?.[0];
  if (marked === 'utf-8' && !isUtf8(buffer)) return MIXED;
  const known = marked ?? unmarkedUtf16(sample) ?? (isUtf8(buffer) ? 'utf-8' : declaredEncoding(sample));
  if (known) return { encoding: known };
  if (isMostlyUtf8(buffer)) return MIXED;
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
  const detected: Omit<DecodedText, 'text'> = encoding === undefined ? detectEncoding(bytes) : { encoding };
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const isMixed = detected.encoding === 'utf-8' && detected.warning !== undefined;
  const decoded = isMixed ? decodeMixed(buffer) : iconv.decode(buffer, detected.encoding);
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
