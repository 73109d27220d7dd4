import { u16At, decodeAscii } from '../../asf/bytes.js';
import { AsfError, messageOf } from '../../asf/error.js';
import type { ByteSource } from '../../asf/extent.js';
import { ObjectGuid } from '../../asf/guids.js';
import { findObjects, type Header } from '../../asf/header.js';
import type { StreamInfo, StreamType } from '../../asf/layout.js';
import { CodecKind, codecList } from '../../asf/objects/file.js';
import { readObjects } from '../../asf/objects/format.js';
import { formatTime } from '../../asf/time.js';
import { loadAv } from '../../codec/av.js';
import { readAttributes } from '../../edit/attribute-store.js';
import { textsOf } from '../../edit/attributes.js';
import { readMarkers, readScripts } from '../../edit/event-store.js';
import { scanPaths } from '../../edit/scan.js';
import { recoverInterruptedSave } from '../../io/journal.js';
import { FileSource, memorySource } from '../../io/source.js';
import type { LongWorkOptions } from '../../read/scan.js';
import { readRemains, type Remains } from '../salvage/remains.js';
import { endOf } from '../stream-clock.js';
import { checkAttributes } from './attributes.js';
import { Findings, verdictOf, type Finding, type Verdict } from './findings.js';
import { checkIndexes } from './indexes.js';
import { judgeJumps, type Shift } from './jumps.js';
import { checkHeader, checkSizes } from './structure.js';
import { Survey } from './survey.js';

export interface CheckOptions extends LongWorkOptions {
  /** Also decodes all sound and pictures, which finds damage inside samples. */
  decode?: boolean;
  /** Gives each stream its `sha256`. */
  hashes?: boolean;
}

export interface CheckedStream {
  number: number;
  type: StreamType;
  codec: string;
  codecId: string;
  /** The encoder's own name and version, from the Codec List. */
  codecVersion?: string;
  samples: number;
  bytes: number;
  /** Of the compressed samples, one after another. No edit of the header and no repacking changes it. */
  sha256?: string;
}

export interface CheckResult {
  path: string;
  verdict: Verdict;
  size?: number;
  /** Where the samples that are really there end. */
  durationMs?: number;
  /** The library that wrote the file, where it says. */
  writer?: string;
  streams: CheckedStream[];
  findings: Finding[];
}

/** All that one pass has learnt. */
export interface Examination {
  remains: Remains;
  survey: Survey;
  shifts: Shift[];
  findings: Finding[];
}

function checkEvents({ header, layout }: Remains, survey: Survey, findings: Findings): void {
  const endMs = Math.max(layout.durationMs, endOf(survey.streams));
  if (endMs === 0) return;
  const events = [
    ...readMarkers(header).map(({ timeMs, name }) => ({ timeMs, marker: true, what: `The marker "${name}"` })),
    ...readScripts(header).map(({ timeMs, type }) => ({ timeMs, marker: false, what: `A ${type} command` })),
  ];
  for (const { timeMs, marker, what } of events.filter((event) => event.timeMs > endMs)) {
    const message = `${what} at ${formatTime(timeMs)} lies past the end, ${formatTime(endMs)}.`;
    const offset = findObjects(header, marker ? ObjectGuid.Marker : ObjectGuid.ScriptCommand)[0]?.offset;
    findings.add(marker ? 'marker-out-of-range' : 'script-out-of-range', 'warning', message, { offset, timeMs });
  }
}

export async function examine(source: ByteSource, options: CheckOptions): Promise<Examination> {
  const remains = readRemains(source);
  const findings = new Findings();
  checkHeader(remains, findings);
  const decoders = options.decode ? await import('./decoding.js') : undefined;
  using decoding = decoders && new decoders.DecodeCheck(await loadAv(), remains.layout, findings);
  const survey = new Survey(remains, findings, { ...options, onSample: decoding?.add.bind(decoding) });
  await survey.run();
  decoding?.finish();
  const shifts = judgeJumps(survey.jumps, remains.layout, findings);
  checkSizes(remains, survey, findings);
  checkIndexes(remains, survey, findings);
  checkEvents(remains, survey, findings);
  checkAttributes(remains.header, findings);
  const repairable = !remains.layout.encrypted && survey.sampleCount > 0;
  const listed = findings.list().map((finding) => ({ ...finding, mendable: finding.mendable && repairable }));
  return { remains, survey, shifts, findings: listed };
}

/** The Codec List names no streams, so its entries are matched by format tag or FourCC. */
function codecVersionOf(header: Header, { audio, video }: StreamInfo): string | undefined {
  const entry = readObjects(header, codecList)
    .flatMap(({ codecs }) => codecs)
    .find(({ kind, info }) =>
      kind === CodecKind.audio ? u16At(info, 0) === audio?.formatTag : decodeAscii(info) === video?.fourCC,
    );
  return entry?.name.trim() || undefined;
}

async function checkSource(path: string, source: ByteSource, options: CheckOptions = {}): Promise<CheckResult> {
  const { remains, survey, findings } = await examine(source, options);
  const attributes = readAttributes(remains.header);
  const [sdk] = textsOf(attributes, 'WMFSDKVersion');
  const streams = survey.streams.map(({ stream, samples, bytes, hash }): CheckedStream => {
    const { number, type, codec, codecId } = stream;
    const codecVersion = codecVersionOf(remains.header, stream);
    return { number, type, codec, codecId, codecVersion, samples, bytes, sha256: hash?.digest('hex') };
  });
  const writer = sdk ? `Windows Media Format SDK ${sdk}` : textsOf(attributes, 'WM/EncodingSettings')[0];
  return {
    path,
    verdict: verdictOf(findings),
    size: source.size,
    durationMs: endOf(survey.streams),
    writer,
    streams,
    findings,
  };
}

/** Reads the whole file once. One that cannot be opened at all gives the finding `unreadable`. */
export async function checkFile(file: string | Uint8Array, options: CheckOptions = {}): Promise<CheckResult> {
  const path = typeof file === 'string' ? file : '';
  try {
    if (typeof file !== 'string') return await checkSource(path, memorySource(file), options);
    await recoverInterruptedSave(file);
    using source = new FileSource(file);
    return await checkSource(path, source, options);
  } catch (error) {
    if (!(error instanceof AsfError) || error.code === 'codecs-unavailable') throw error;
    const findings = new Findings();
    findings.add('unreadable', 'error', `The file cannot be read: ${messageOf(error)}.`, { offset: error.offset });
    return { path, verdict: 'damaged', streams: [], findings: findings.list() };
  }
}

/** Checks the named files, and every ASF file below the named folders. */
export async function* checkPaths(paths: readonly string[], options: CheckOptions = {}): AsyncGenerator<CheckResult> {
  for await (const { path } of scanPaths(paths, options.signal)) yield await checkFile(path, options);
}
