// Holds the header's sizes, counts and duration against what is really there.
import { decodeAscii } from '../../asf/bytes.js';
import { ObjectGuid, objectName, ZERO_GUID } from '../../asf/guids.js';
import { findObjects } from '../../asf/header.js';
import { formatTime } from '../../asf/time.js';
import { countOf, formatBytes } from '../../asf/units.js';
import { listOutputs } from '../../read/outputs.js';
import type { Remains } from '../salvage/remains.js';
import { captureStart, endOf, isContinuous, judgeDuration } from '../stream-clock.js';
import type { Findings } from './findings.js';
import type { Survey } from './survey.js';

const figure = (value: number | bigint): string => value.toLocaleString('en');
/** FFmpeg closes a piped file with a 12-byte note to the network. */
const PIPE_ENDING_SIZE = 12;

const propertiesOffset = ({ header }: Remains): number =>
  findObjects(header, ObjectGuid.FileProperties)[0]?.offset ?? 0;

export function checkHeader(remains: Remains, findings: Findings): void {
  const { header, headerEnd, headerFault, lostHeaderSpans, unreadableObjects, layout, data } = remains;
  const damaged = (message: string, offset = 0): void => findings.add('damaged-header', 'error', message, { offset });
  for (const { offset, length } of lostHeaderSpans)
    damaged(`${countOf(length, 'byte')} of the header belong to no readable object.`, offset);
  if (headerFault && lostHeaderSpans.length === 0)
    damaged(`The header is damaged: ${headerFault.message}.`, headerFault.offset);
  for (const { guid, offset } of unreadableObjects) {
    damaged(
      guid === ZERO_GUID ? 'A header object has lost its identity.' : `The ${objectName(guid)} object cannot be read.`,
      offset,
    );
  }
  if (remains.guessed) damaged('The File Properties are lost; the packet size was worked out from the packets.');
  if (header.declaredCount !== undefined) {
    const message = `The header declares ${countOf(header.declaredCount, 'object')} but holds ${header.objects.length}.`;
    findings.add('object-count', 'warning', message, { offset: 24 });
  }
  for (const { trailing, objects } of [header, ...header.objects.flatMap((object) => object.extension ?? [])]) {
    const last = objects.at(-1);
    const message = `${countOf(trailing.length, 'stray byte')} follow the ${objectName(last?.guid ?? ObjectGuid.Header)} object.`;
    if (trailing.length > 0) findings.add('stray-bytes', 'warning', message, { offset: last?.offset ?? 0 });
  }
  if (data && data.offset > headerEnd) {
    const message = `${countOf(data.offset - headerEnd, 'stray byte')} stand between the header and the media.`;
    findings.add('stray-bytes', 'error', message, { offset: headerEnd });
  }
  if (layout.encrypted) findings.add('drm', 'warning', 'The media is protected with DRM, and is never decrypted here.');
}

function checkFinished(remains: Remains, survey: Survey, findings: Findings): void {
  const { layout, source, data, declaredEnd, packetsStart } = remains;
  const { properties, durationMs, packetSize } = layout;
  const endMs = endOf(survey.streams);
  const promisedEnd = declaredEnd ?? packetsStart + Number(properties.packetCount) * packetSize;
  if (promisedEnd > source.size && survey.trailer.objects.length === 0) {
    const there = survey.sampleCount > 0 ? `at ${formatTime(endMs)} of` : 'before the first whole sample of its';
    const message = `The file ends ${there} ${formatTime(durationMs)}: ${formatBytes(promisedEnd - source.size)} are missing.`;
    return findings.add('truncated', 'error', message, { offset: source.size, timeMs: endMs });
  }
  if (survey.gaps > 0 || remains.guessed) return;

  const { packetCount } = survey;
  if (
    data &&
    Math.abs(promisedEnd - survey.offset) >= (declaredEnd === undefined ? 0 : packetSize) &&
    packetCount > 0
  ) {
    const message = `The Data object declares ${figure(data.size)} bytes, but takes ${figure(survey.offset - data.offset)}.`;
    findings.add('data-size', 'error', message, { offset: data.offset });
  }
  const counts = [
    { count: Number(properties.packetCount), name: 'File Properties', offset: propertiesOffset(remains) },
    ...(data?.packetCount ? [{ count: data.packetCount, name: 'Data', offset: data.offset }] : []),
  ];
  for (const { count, name, offset } of counts.filter((each) => each.count !== packetCount)) {
    const message = `The ${name} object counts ${countOf(count, 'packet')}, but there are ${figure(packetCount)}.`;
    findings.add('packet-count', Math.abs(count - packetCount) > 1 ? 'error' : 'warning', message, { offset });
  }
  const verdict =
    findings.has('time-jump') || survey.sampleCount === 0 ? 'right' : judgeDuration(durationMs, survey.streams);
  if (verdict !== 'right') {
    const message = `The header gives a length of ${formatTime(durationMs)}, but the media ends at ${formatTime(endMs)}.`;
    const place = { offset: propertiesOffset(remains), timeMs: Math.min(endMs, durationMs) };
    findings.add('duration', verdict === 'too-short' ? 'error' : 'warning', message, place);
  }
}

function checkTrailer({ source, layout }: Remains, { trailer }: Survey, findings: Findings): void {
  for (const { offset, length } of trailer.stray) {
    const isTag = /^(TAG|ID3|APETAGEX)/.test(decodeAscii(source.read(offset, 8)));
    const last = offset + length === source.size;
    if (last && layout.broadcast && length === PIPE_ENDING_SIZE) continue;
    const message = isTag
      ? `An MP3 tagger has appended ${countOf(length, 'byte')}.`
      : `${countOf(length, 'stray byte')} stand ${last ? 'at the end of the file' : 'ahead of an index'}.`;
    findings.add('stray-bytes', !last ? 'error' : isTag ? 'note' : 'warning', message, { offset });
  }
  const last = trailer.objects.at(-1);
  if (last && last.offset + last.size > source.size) {
    const message = `The file ends inside its ${objectName(last.guid)} object.`;
    findings.add('truncated', 'error', message, { offset: last.offset });
  }
  if (trailer.appendedAt !== undefined) {
    const message = `A second ASF file of ${formatBytes(source.size - trailer.appendedAt)} is appended to this one.`;
    findings.add('appended-file', 'warning', message, { offset: trailer.appendedAt });
  }
}

export function checkSizes(remains: Remains, survey: Survey, findings: Findings): void {
  const { layout, source, data } = remains;
  const endMs = endOf(survey.streams);
  if (layout.broadcast) {
    const lengthMs = Math.max(0, endMs - captureStart(survey.streams));
    const ending = survey.cutOff ? ' and stops inside a packet' : '';
    const message = `This capture of a live stream was never finished: it holds ${formatTime(lengthMs)}${ending}.`;
    findings.add('unfinished-capture', 'warning', message, { offset: propertiesOffset(remains) });
  } else checkFinished(remains, survey, findings);
  if (!data && !findings.has('truncated') && survey.packetCount > 0) {
    findings.add('damaged-header', 'error', 'The start of the Data object is lost.', { offset: remains.headerEnd });
  }
  checkTrailer(remains, survey, findings);

  const declaredSize = Number(layout.properties.fileSize);
  if (
    !layout.broadcast &&
    !remains.guessed &&
    declaredSize !== source.size &&
    !findings.has('truncated', 'damaged-packets')
  ) {
    const message = `The header gives a size of ${figure(declaredSize)} bytes, but the file has ${figure(source.size)}, as after some tag editors.`;
    findings.add('file-size', 'note', message, { offset: propertiesOffset(remains) });
  }
  if (survey.sampleCount === 0) {
    if (!findings.has('truncated')) findings.add('no-media', 'warning', 'The file holds no whole sample.');
    return;
  }
  const empty = (number: number): boolean =>
    survey.streams.some((each) => each.stream.number === number && each.samples === 0);
  for (const { streams } of listOutputs(layout)) {
    for (const { number: stream } of streams.filter((each) => isContinuous(each) && empty(each.number))) {
      // A capture declares every bit rate on offer, and holds the one that was sent.
      const severity = streams.every((each) => empty(each.number)) ? 'warning' : 'note';
      findings.add('empty-stream', severity, `Stream ${stream} is declared but has no samples.`, { stream });
    }
  }
}
