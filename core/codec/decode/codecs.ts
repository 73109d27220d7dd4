// Which FFmpeg decoder plays which stream.
import type { Codec } from 'node-av/lib';
import { u16At } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { AudioFormat } from '../../asf/media-format.js';
import type { Av } from '../av.js';

const FOURCCS_BY_DECODER: Record<string, string[]> = {
  wmv1: ['WMV1'],
  wmv2: ['WMV2'],
  wmv3: ['WMV3'],
  vc1: ['WVC1', 'WMVA'],
  wmv3image: ['WMVP'],
  vc1image: ['WVP2'],
  mss1: ['MSS1'],
  mss2: ['MSS2'],
  msa1: ['MSA1'],
  mts2: ['MTS2'],
  msmpeg4v1: ['MPG4', 'MP41'],
  msmpeg4v2: ['MP42', 'DIV2'],
  msmpeg4: ['MP43', 'DIV3', 'DIV4', 'MPG3', 'AP41'],
  mpeg4: ['MP4S', 'M4S2', 'MP4V', 'FMP4', 'XVID', 'DIVX', 'DX50'],
  mpeg2video: ['DVR ', 'MPG2'],
  mpeg1video: ['MPG1'],
  h263: ['H263', 'M263', 'S263'],
  h264: ['H264', 'X264', 'AVC1'],
  mjpeg: ['MJPG', 'JPEG'],
  g2m: ['G2M2', 'G2M3', 'G2M4', 'G2M5'],
  tdsc: ['TDSC'],
  camtasia: ['TSCC'],
  cinepak: ['CVID'],
  msvideo1: ['MSVC', 'CRAM'],
  indeo5: ['IV50'],
  dvvideo: ['DVSD'],
  rawvideo: ['', 'I420', 'IYUV', 'YV12', 'NV12', 'YUY2', 'UYVY', 'YVYU', 'YVU9'],
};

const AUDIO_DECODERS: Record<number, string> = {
  0x0002: 'adpcm_ms',
  0x0006: 'pcm_alaw',
  0x0007: 'pcm_mulaw',
  0x000a: 'wmavoice',
  0x0011: 'adpcm_ima_wav',
  0x0022: 'truespeech',
  0x0031: 'gsm_ms',
  0x0042: 'g723_1',
  0x0045: 'g726',
  0x0050: 'mp2float',
  0x0055: 'mp3float',
  0x0075: 'metasound',
  0x00ff: 'aac',
  0x0130: 'sipr',
  0x0160: 'wmav1',
  0x0161: 'wmav2',
  0x0162: 'wmapro',
  0x0163: 'wmalossless',
  0x028e: 'msnsiren',
  0x1610: 'aac',
  0x2000: 'ac3',
  0x706d: 'aac',
  0xf1ac: 'flac',
};

const [PCM_TAG, FLOAT_TAG, EXTENSIBLE_TAG] = [1, 3, 0xfffe];
/** Valid bits, channel mask and subformat GUID of WAVEFORMATEXTENSIBLE. */
const EXTENSIBLE_SIZE = 22;

/** The real format behind WAVEFORMATEXTENSIBLE, and where the format keeps its speaker mask. */
export function unwrapAudioFormat(format: AudioFormat): AudioFormat & { channelMask: number } {
  const { formatTag, codecData } = format;
  const extensible = formatTag === EXTENSIBLE_TAG && codecData.length >= EXTENSIBLE_SIZE;
  const hasMask = extensible || ((formatTag === 0x162 || formatTag === 0x163) && codecData.length >= 6);
  const channelMask = hasMask ? u16At(codecData, 2) + u16At(codecData, 4) * 0x10000 : 0;
  if (!extensible) return { ...format, channelMask };
  return { ...format, formatTag: u16At(codecData, 6), codecData: codecData.subarray(EXTENSIBLE_SIZE), channelMask };
}

function decoderName({ type, audio, video }: StreamInfo): string | undefined {
  if (type === 'image') return 'mjpeg';
  if (video) {
    const fourCC = video.fourCC.toUpperCase();
    return Object.keys(FOURCCS_BY_DECODER).find((name) => FOURCCS_BY_DECODER[name]!.includes(fourCC));
  }
  if (!audio) return undefined;
  const { formatTag, bitsPerSample } = unwrapAudioFormat(audio);
  if (formatTag === PCM_TAG) return bitsPerSample === 8 ? 'pcm_u8' : `pcm_s${bitsPerSample}le`;
  return formatTag === FLOAT_TAG ? `pcm_f${bitsPerSample}le` : AUDIO_DECODERS[formatTag];
}

/** Why the stream cannot be decoded, or undefined when it can. Does not load FFmpeg. */
export function whyUndecodable(stream: StreamInfo, fileIsEncrypted = false): AsfError | undefined {
  const subject = `stream ${stream.number} (${stream.codec})`;
  if (stream.encrypted || fileIsEncrypted) {
    return new AsfError('drm', `${subject} is protected by DRM and cannot be decoded; use an unprotected copy`);
  }
  if (decoderName(stream)) return undefined;
  return new AsfError('unknown-codec', `there is no decoder for ${subject}; it can still be copied and edited`);
}

let decodersByName: Map<string | null, Codec> | undefined;

export function findDecoder(av: Av, stream: StreamInfo): Codec {
  const problem = whyUndecodable(stream);
  if (problem) throw problem;
  decodersByName ??= new Map(av.Codec.getCodecList().flatMap((each) => (each.isDecoder() ? [[each.name, each]] : [])));
  const codec = decodersByName.get(decoderName(stream)!);
  if (!codec) throw new AsfError('unknown-codec', `this build has no decoder for ${stream.codec}`);
  return codec;
}
