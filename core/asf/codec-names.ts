const AUDIO_CODECS: Record<number, string> = {
  0x0001: 'PCM',
  0x0002: 'Microsoft ADPCM',
  0x0003: 'PCM (floating point)',
  0x0006: 'G.711 A-law',
  0x0007: 'G.711 µ-law',
  0x000a: 'Windows Media Audio 9 Voice',
  0x000b: 'Windows Media Audio 10 Voice',
  0x0011: 'IMA ADPCM',
  0x0031: 'GSM 6.10',
  0x0045: 'G.726 ADPCM',
  0x0050: 'MPEG audio layer 1 or 2',
  0x0055: 'MP3',
  0x0075: 'Voxware MetaSound',
  0x00ff: 'AAC',
  0x0130: 'ACELP.net',
  0x0160: 'Windows Media Audio 1',
  0x0161: 'Windows Media Audio 2 to 9 (Standard)',
  0x0162: 'Windows Media Audio Professional',
  0x0163: 'Windows Media Audio Lossless',
  0x0164: 'Windows Media Audio Professional over S/PDIF',
  0x1610: 'AAC',
  0x2000: 'AC-3',
  0xf1ac: 'FLAC',
  0xfffe: 'Extensible PCM',
};

const VIDEO_CODECS: Record<string, string> = {
  '': 'Uncompressed RGB',
  WMV1: 'Windows Media Video 7',
  WMV2: 'Windows Media Video 8',
  WMV3: 'Windows Media Video 9',
  WMVA: 'Windows Media Video 9 Advanced Profile (before VC-1)',
  WVC1: 'VC-1 Advanced Profile',
  MSS1: 'Windows Media Screen 7',
  MSS2: 'Windows Media Video 9 Screen',
  WMVP: 'Windows Media Video 9 Image',
  WVP2: 'Windows Media Video 9.1 Image',
  MPG4: 'Microsoft MPEG-4 version 1',
  MP41: 'Microsoft MPEG-4 version 1',
  MP42: 'Microsoft MPEG-4 version 2',
  MP43: 'Microsoft MPEG-4 version 3',
  MP4S: 'ISO MPEG-4 version 1',
  M4S2: 'ISO MPEG-4 version 1.1',
  'DVR ': 'MPEG-2 video (DVR-MS)',
  H264: 'H.264',
  MJPG: 'Motion JPEG',
  G2M2: 'GoToMeeting 2',
  G2M3: 'GoToMeeting 3',
  G2M4: 'GoToMeeting 4',
  MTS2: 'Expression Encoder Screen',
};

/** A format tag as it is usually written, such as `0x0161`. */
export function formatTagId(formatTag: number): string {
  return `0x${formatTag.toString(16).padStart(4, '0')}`;
}

export function audioCodecName(formatTag: number): string | undefined {
  return AUDIO_CODECS[formatTag];
}

export function videoCodecName(fourCC: string): string | undefined {
  return VIDEO_CODECS[fourCC.toUpperCase()];
}
