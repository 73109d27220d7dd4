// The model, into the elements and attribute order that Microsoft's tools write.
import { toHex } from '../asf/bytes.js';
import { ExclusionGuid, SharingGuid, ZERO_GUID, type Guid } from '../asf/guids.js';
import { TICKS_PER_MS } from '../asf/layout.js';
import {
  MajorType,
  mediaGuid,
  type AudioStream,
  type Profile,
  type ProfileStream,
  type RateControl,
  type VideoStream,
} from './model.js';
import { element, type XmlElement } from './xml-tree.js';

const VERSION_9 = 0x90000;
const TWO_STRINGS_SCRIPT = '82F38A70-C29F-11D1-97AD-00A0C95EA850';
const RGB24_SUBTYPE = 'E436EB7D-524F-11CE-9F53-0020AF0BA770';
/** Quality-based audio has this plus its quality in the place of a byte rate. */
const QUALITY_BYTE_RATE = 0x7fffff00;

const braced = (guid: Guid): string => `{${guid}}`;
const streamList = (streams: number[]): XmlElement[] => streams.map((number) => element('stream', { number }));

function mediaType(subtype: Guid, kind: 'fixed' | 'temporal' | 'plain', size: number, format?: XmlElement): XmlElement {
  const attributes = {
    subtype: braced(subtype),
    bfixedsizesamples: Number(kind === 'fixed'),
    btemporalcompression: Number(kind === 'temporal'),
    lsamplesize: size,
  };
  return element('wmmediatype', attributes, format && [format]);
}

function audioElement({ format, rate }: AudioStream): XmlElement {
  const wave = element('waveformatex', {
    wFormatTag: format.formatTag,
    nChannels: format.channels,
    nSamplesPerSec: format.sampleRate,
    nAvgBytesPerSec: rate.mode === 'quality' ? QUALITY_BYTE_RATE + rate.quality : format.bytesPerSecond,
    nBlockAlign: format.blockAlign,
    wBitsPerSample: format.bitsPerSample,
    codecdata: toHex(format.codecData) || undefined,
  });
  return mediaType(mediaGuid(format.formatTag), 'fixed', format.blockAlign, wave);
}

function videoElements(stream: VideoStream): XmlElement[] {
  const whole = { left: 0, top: 0, right: stream.width, bottom: stream.height };
  const bitmap = element('bitmapinfoheader', {
    biwidth: stream.width,
    biheight: stream.height,
    biplanes: 1,
    bibitcount: stream.bitCount,
    bicompression: stream.fourCC,
    bisizeimage: 0,
    bixpelspermeter: 0,
    biypelspermeter: 0,
    biclrused: 0,
    biclrimportant: 0,
  });
  const avgtimeperframe = stream.frameRate > 0 ? Math.round((1000 * TICKS_PER_MS) / stream.frameRate) : 0;
  const info = element('videoinfoheader', { dwbitrate: stream.bitrate, dwbiterrorrate: 0, avgtimeperframe }, [
    element('rcsource', whole),
    element('rctarget', whole),
    bitmap,
  ]);
  const maxkeyframespacing = Math.round(stream.keyFrameSpacingMs * TICKS_PER_MS);
  return [
    element('videomediaprops', { maxkeyframespacing, quality: stream.quality }),
    stream.fourCC
      ? mediaType(mediaGuid(stream.fourCC), 'temporal', 0, info)
      : mediaType(RGB24_SUBTYPE, 'fixed', 0, info),
  ];
}

function mediaElements(stream: ProfileStream): XmlElement[] {
  if (stream.type === 'audio') return [audioElement(stream)];
  if (stream.type === 'video') return videoElements(stream);
  if (stream.type !== 'script') return [mediaType(stream.subtype, 'plain', 0)];
  return [mediaType(ZERO_GUID, 'plain', 0, element('WMSCRIPTFORMAT', { scripttype: braced(TWO_STRINGS_SCRIPT) }))];
}

function rateAttributes(rate: RateControl): Record<string, number | undefined> {
  if (rate.mode === 'constant') return {};
  return {
    vbrenabled: 1,
    vbrquality: rate.mode === 'quality' ? rate.quality : undefined,
    bitratemax: rate.mode === 'peak' ? rate.peakBitrate : 0,
    bufferwindowmax: rate.mode === 'peak' ? rate.peakBufferMs : 0,
  };
}

function streamElement(stream: ProfileStream): XmlElement {
  const attributes = {
    majortype: braced('majorType' in stream ? stream.majorType : MajorType[stream.type]),
    streamnumber: stream.number,
    streamname: stream.name,
    inputname: stream.input,
    bitrate: stream.bitrate,
    bufferwindow: stream.bufferMs ?? -1,
    reliabletransport: Number(stream.reliable),
    decodercomplexity: stream.type === 'video' ? stream.complexity : '',
    rfc1766langid: stream.language,
    ...rateAttributes(stream.rate),
  };
  const extensions = stream.extensions.map(({ system, dataSize, info }) =>
    element('dataunitextension', {
      extensionsystemid: braced(system),
      extensiondatasize: dataSize,
      extensionsysteminfo: toHex(info),
    }),
  );
  return element('streamconfig', attributes, [...mediaElements(stream), ...extensions]);
}

export function treeFromProfile(profile: Profile): XmlElement {
  const { name, description } = profile;
  const priorities = profile.priorities.map(({ stream, mandatory }) =>
    element('stream', { number: stream, mandatory: Number(mandatory) }),
  );
  return element('profile', { version: VERSION_9, storageformat: 1, name, description }, [
    ...profile.streams.map(streamElement),
    ...profile.exclusions.map((exclusion) =>
      element(
        'mutualexclusion2',
        { type: braced(ExclusionGuid[exclusion.kind]), name: exclusion.name ?? '' },
        exclusion.records.map((record) => element('record', { name: '' }, streamList(record))),
      ),
    ),
    ...profile.sharing.map(({ kind, bitrate, bufferMs, streams }) =>
      element(
        'bandwidthsharing',
        { type: braced(SharingGuid[kind]), bitrate, bufferwindow: bufferMs },
        streamList(streams),
      ),
    ),
    ...(priorities.length > 0 ? [element('streamprioritization', {}, priorities)] : []),
  ]);
}
